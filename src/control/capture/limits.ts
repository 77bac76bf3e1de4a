/** Of one capture, beside the trigger's own frame. */
export const MAX_FRAMES = 100_000;
export const MAX_BYTES = 32 * 1024 * 1024;
export const MAX_VALUES = 2_000_000;

export interface Window {
  beforeMs: number;
  afterMs: number;
}

export const DEFAULT_WINDOW: Window = { beforeMs: 1000, afterMs: 500 };

/** The least divider that fits a window, at the usual cycle of 1 ms. */
export function leastDivider({ beforeMs, afterMs }: Window): number {
  return Math.ceil((beforeMs + afterMs) / MAX_FRAMES);
}
