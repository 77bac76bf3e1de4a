import type { JsonObject, Move } from '../../kit/editor/json-patch';
import { t } from '../../kit/editor/red';
import { iconButton } from '../../kit/editor/widgets';
import { Designer } from './designer';
import { editableForm } from './model/faults';
import { followMoves } from './model/moves';

const MAX_UNDO = 100;

/** Puts a designer on the definition's text, and keeps the texts that its edits replaced. */
export class DiagramTab {
  designer: Designer | undefined;
  private earlier: string[] = [];
  /** The text as the designer left it. Undo must not throw away what was typed on the JSON tab since. */
  private own: string | undefined;

  constructor(
    private readonly text: () => string,
    private readonly restore: (text: string) => void,
  ) {}

  draw(pane: JQuery, source: JsonObject, commit: (moves: Move[]) => void): string | undefined {
    const machine = editableForm(this.text(), source);
    this.designer = undefined;
    if (!machine) return t('fsm.misshapen');
    if (this.own !== this.text()) this.earlier = [];
    const undo = iconButton('undo', t('fsm.undo'), () => {
      this.restore((this.own = this.earlier.pop() ?? this.text()));
      pane
        .find('button:enabled')
        .eq(this.earlier.length > 0 ? 1 : 0)
        .trigger('focus');
    });
    const edited = followMoves(machine);
    const store = (): void => {
      const before = this.text();
      const { definition, moves } = edited();
      Object.assign(source, definition);
      commit(moves);
      this.own = this.text();
      if (this.own !== before) this.earlier = [...this.earlier, before].slice(-MAX_UNDO);
      undo.prop('disabled', this.earlier.length === 0);
    };
    this.designer = new Designer(pane, machine, store, undo.prop('disabled', this.earlier.length === 0));
    return undefined;
  }
}
