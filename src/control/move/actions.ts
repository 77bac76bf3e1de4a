export const ACTIONS = ['point', 'run', 'pause', 'resume', 'stop', 'forward', 'inverse'] as const;
export type Action = (typeof ACTIONS)[number];
