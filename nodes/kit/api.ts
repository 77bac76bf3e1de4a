import type { ParameterDescription } from '../../src/client/browse';
import type { StageResult } from '../../src/client/probe';
import type { SnapshotDocument } from '../../src/config/snapshot';
import type { Graph } from '../../src/fsm/definition/graph';
import type { Diagnostic } from '../../src/support/json-document';

/** What the editor and the runtime say to each other. It is private to this package, and may change with it. */

export const ROUTE_PREFIX = 'motorcortex';
export const MAX_WATCHED_PATHS = 100;
export const MAX_PLOTTED_PATHS = 8;
export const MAX_CHECKED_PATHS = 200;

export type PathEntry = ParameterDescription;

/** A leaf, a number of leaves that a branch or a pattern stands for, or what is wrong. */
export type PathCheck = { leaf: PathEntry } | { count: number } | { problem: string };

export interface LiveValue {
  text: string;
  /** The text is the whole value, exactly, and fits in an input of one line. */
  complete: boolean;
  forced: boolean;
  linked: boolean;
}

/** The controller that a running connection reaches, whatever the editor's copy of its settings says. */
export interface WriteTarget {
  name: string;
  /** Tells apart two of one name. */
  controller: string;
}

export interface PlotPoint {
  time: number;
  values: (number | null)[];
}

export interface WatchAnswer {
  target: WriteTarget;
  /** Changes when the tree does. */
  revision: string;
  readOnly: boolean;
  /** The connection is in a subflow, and this is one of its instances. */
  fromInstance: boolean;
  values: (LiveValue | null)[];
  /** The stream has stopped, and `values` are the last that came. */
  stale: boolean;
  plot: { points: PlotPoint[]; periodMs: number; stale: boolean };
  /** Why some paths do not stream. */
  problem?: string;
}

export interface WriteRequest {
  action: 'set' | 'force' | 'release';
  /** As the confirmation named it. */
  target: WriteTarget;
  path: string;
  text: string;
  /** What the input held before it was edited. */
  shown?: string;
}

export interface RuleCheck {
  group: number;
  kind: 'link' | 'preset';
  position: number;
  outcome: 'active' | 'idle' | 'refused';
  text: string;
}

export interface MachineView {
  /** Changes when the graph does. */
  revision: string;
  graph?: Graph;
  state: string;
  variables: string;
  history: { from: string | null; to: string; event: string; time: number }[];
}

type Draft = Record<string, unknown>;

export interface ConnectionDraft {
  id: string;
  settings: Draft;
  username: string;
  /** Left out to use the stored one. */
  password?: string;
  /** Config nodes that are new or changed, and not yet deployed. */
  tls?: Draft;
  simulator?: Draft;
}

interface Route<In, Out> {
  in: In;
  out: Out;
}
interface On {
  connection: string;
}

export interface Routes {
  complete: Route<On & { text: string }, PathEntry[]>;
  search: Route<On & { text: string; plumbing: boolean }, { entries: PathEntry[]; more: boolean }>;
  children: Route<On & { path: string; offset: number; plumbing: boolean }, { entries: PathEntry[]; more: boolean }>;
  check: Route<On & { paths: string[] }, PathCheck[]>;
  watch: Route<On & { watcher: string; paths: string[]; plotted: string[] }, WatchAnswer>;
  unwatch: Route<{ watcher: string }, null>;
  snapshot: Route<On, SnapshotDocument>;
  write: Route<On & WriteRequest, null>;
  test: Route<ConnectionDraft, StageResult[]>;
  definition: Route<{ text: string }, { diagnostics: Diagnostic[]; graph?: Graph; mermaid?: string }>;
  machines: Route<object, { id: string; name: string }[]>;
  machine: Route<{ id: string; revision: string }, MachineView>;
  rules: Route<
    On & { text: string; destination: string; mode: string },
    { diagnostics: Diagnostic[]; checks: RuleCheck[]; unavailable?: string }
  >;
}

/** Expected failures come with status 200, so that a browser's console stays free of them. */
export type Answer<Out> = { result: Out } | { error: { code: string; message: string } };
