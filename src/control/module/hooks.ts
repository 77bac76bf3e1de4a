/** The node's code properties, in the order in which they first run. */
export const LIFECYCLE_HOOKS = [
  'create',
  'initPhase1',
  'initPhase2',
  'startOp',
  'iterateOp',
  'iteratePreOp',
  'stopOp',
  'destroy',
] as const;
export const HOOKS = [...LIFECYCLE_HOOKS, 'onMessage'] as const;
export type HookName = (typeof HOOKS)[number];
