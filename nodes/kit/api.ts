import type { ParameterDescription } from '../../src/client/browse';
import type { Inspection } from '../../src/control/fsm/inspection';
import type { Graph } from '../../src/fsm/definition/graph';

/** What the editor and the runtime say to each other. It is private to this package, and may change with it. */

export const ROUTE_PREFIX = 'motorcortex';
export const MAX_CHECKED_PATHS = 200;
/** The branch under which a tree view shows the tags. No tag can have this name. */
export const TAGS_BRANCH = '[tags]';

export interface Route<In, Out> {
  in: In;
  out: Out;
}

/** Routes by name. The server's `serveRoutes` and the editor's `askerOf` take the same table, so they cannot disagree. */
export type RouteTable<Routes> = Record<keyof Routes, Route<unknown, unknown>>;

/** Expected failures come with status 200, so that a browser's console stays free of them. */
export type Answer<Out> = { result: Out } | { error: { code: string; message: string } };

export interface OnConnection {
  connection: string;
}

type Properties = Record<string, unknown>;

/** A connection as the editor has it, deployed or not. */
export interface ConnectionDraft {
  id: string;
  settings: Properties;
  /** Each is left out to use the stored one. */
  username?: string;
  password?: string;
  /** Config nodes that are new or changed, and not yet deployed. */
  tls?: Properties;
  simulator?: Properties;
}

/** How long the tree of a draft is kept. */
export const DRAFT_KEPT_MS = 60_000;

/** Served by the connection node. The answer stands in for a connection's id wherever only its tree is needed. */
export interface DraftRoutes {
  draft: Route<ConnectionDraft, string>;
}

export interface OnTree extends OnConnection {
  /** Leaves the connection's tags out, for a place that takes only paths. */
  pathsOnly?: boolean;
}

/** For a tag, `path` is its name, and the type and the unit are those of the converted value. */
export interface PathEntry extends ParameterDescription {
  tag?: { path: string; bit?: number };
}

/** A leaf, a number of leaves that a branch or a pattern stands for, or what is wrong. */
export type PathCheck = { leaf: PathEntry } | { count: number } | { problem: string };

/** What path fields and the tree view ask. */
export interface TreeRoutes {
  complete: Route<OnTree & { text: string }, PathEntry[]>;
  search: Route<OnTree & { text: string; plumbing: boolean }, { entries: PathEntry[]; more: boolean }>;
  children: Route<
    OnTree & { path: string; offset: number; plumbing: boolean },
    { entries: PathEntry[]; more: boolean }
  >;
  check: Route<OnTree & { paths: string[] }, PathCheck[]>;
}

export interface MachineView {
  /** Changes when the graph does. */
  revision: string;
  graph?: Graph;
  state: string;
  parents: string[];
  inspection: Inspection;
  history: { from: string | null; to: string; event: string; time: number }[];
}

/** Served by the state machine node, and asked by the sidebar. */
export interface MachineRoutes {
  machines: Route<object, { id: string; name: string }[]>;
  machine: Route<{ id: string; revision: string }, MachineView>;
}
