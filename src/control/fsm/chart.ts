import type { Definition, StateModel } from '../../fsm/definition/model';
import type { Latch } from './latches';

/** One stay in a state, from its entry to its exit. */
export interface Stay {
  readonly name: string;
  readonly state: StateModel;
  readonly enteredAt: number;
  readonly latches: readonly Latch[];
  timeoutFired: boolean;
  /** The scans since its `when` last had its turn. */
  unreached: number;
  /** Its holds gave way to safe values, and come back only with a new entry. */
  dropped: boolean;
}

/** Which states are active, and which a transition leaves and enters. The top level counts as the outermost state. */
export class Chart {
  /** Outermost first. */
  readonly stays: Stay[] = [];
  /** The last child of each state that has `history`. */
  readonly lastChild = new Map<string, string>();
  readonly top: StateModel;

  constructor(private readonly definition: Definition) {
    const { on, when, watches } = definition;
    this.top = { on, when, watches, enter: [], exit: [], history: false, hold: new Map() };
  }

  get leaf(): string {
    return this.stays[this.stays.length - 1]?.name ?? this.definition.initial;
  }

  get parents(): string[] {
    return this.stays.slice(1, -1).map(({ name }) => name);
  }

  isActive(name: string): boolean {
    return this.stays.some((stay) => stay.name === name);
  }

  stateOf(name: string): StateModel {
    return this.definition.states.get(name) as StateModel;
  }

  /** The state and those around it, outermost first. */
  pathTo(name: string): string[] {
    const { parent } = this.stateOf(name);
    return parent === undefined ? [name] : [...this.pathTo(parent), name];
  }

  /** How many stays outlast a transition, as in SCXML: those around both its source and its target. */
  outlasting(source: Stay, path: readonly string[]): number {
    const most = Math.min(this.stays.indexOf(source), path.length);
    let count = 1;
    while (count < most && this.stays[count]?.name === path[count - 1]) count++;
    return count;
  }

  /** Adds the children that are entered with the last state of the path. */
  descend(path: string[]): string[] {
    const name = path[path.length - 1] as string;
    const child = this.lastChild.get(name) ?? this.stateOf(name).initial;
    return child === undefined ? path : this.descend([...path, child]);
  }

  leaveLeaf(): void {
    const { name } = this.stays.pop() as Stay;
    const parent = this.stays[this.stays.length - 1];
    if (parent?.state.history) this.lastChild.set(parent.name, name);
  }

  /** The values that the active states hold. An inner state's goes before an outer one's. */
  holds(): Map<string, unknown> {
    return new Map(this.stays.flatMap(({ state, dropped }) => (dropped ? [] : [...state.hold])));
  }
}
