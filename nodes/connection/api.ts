import type { StageResult } from '../../src/client/probe';
import type { Route } from '../kit/api';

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

export interface ConnectionRoutes {
  test: Route<ConnectionDraft, StageResult[]>;
}
