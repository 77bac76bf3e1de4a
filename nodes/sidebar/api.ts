import type { SnapshotDocument } from '../../src/config/snapshot';
import type { OnConnection, Route } from '../kit/api';

export const MAX_WATCHED_PATHS = 100;
export const MAX_PLOTTED_PATHS = 8;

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
  /** Of the tree that a tag was shown from. After a deploy its name may stand for another path or scale. */
  revision?: string;
  text: string;
  /** What the input held before it was edited. */
  shown?: string;
}

export interface SidebarRoutes {
  watch: Route<OnConnection & { watcher: string; paths: string[]; plotted: string[] }, WatchAnswer>;
  unwatch: Route<{ watcher: string }, null>;
  snapshot: Route<OnConnection, SnapshotDocument>;
  write: Route<OnConnection & WriteRequest, null>;
}
