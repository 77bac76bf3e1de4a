import type { StageResult } from '../../src/client/probe';
import type { Tag, TagProblem } from '../../src/protocol/tags';
import type { OnConnection, Route } from '../kit/api';

export const MAX_CHECKED_TAGS = 1000;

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

export interface TagRoutes {
  /** The tags that do not fit the deployed connection's tree. */
  checkTags: Route<OnConnection & { tags: Tag[] }, TagProblem[]>;
}
