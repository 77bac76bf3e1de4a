import type { Shortfall } from '../../src/control/capture/take';
import type { Trace } from '../../src/control/capture/trace';
import type { Route } from './api';

export const MAX_TRACES = 8;
export const MAX_OFFERED_KEYS = 2000;

export interface CaptureView {
  /** Tells one capture from another. */
  revision: string;
  triggerTime: number;
  rows: number;
  missed: number;
  cutShort?: Shortfall;
  /** Those that can be plotted, the trigger first. */
  keys: string[];
  traces: Trace[];
}

export interface CapturePage {
  revision: string;
  triggerTime: number;
  /** On the first page. In a column that is not text, a string is a number that JSON cannot hold. */
  columns?: { key: string; text: boolean }[];
  rows: (string | number | boolean)[][];
  more: boolean;
}

/** Served by the capture node, and asked by the sidebar. */
export interface CaptureRoutes {
  captures: Route<object, { id: string; name: string }[]>;
  /** Null while `revision` is still the last. Without `plotted`, the first few keys are. */
  capture: Route<{ id: string; revision: string; plotted?: string[] }, CaptureView | null>;
  /** Offset 0 begins on the last capture, and later pages name its `revision`. */
  captureRows: Route<{ id: string; revision: string; offset: number }, CapturePage>;
}
