import type { StageResult } from '../../src/client/probe';
import type { Tag, TagProblem } from '../../src/protocol/tags';
import type { ConnectionDraft, OnConnection, Route } from '../kit/api';

export const MAX_CHECKED_TAGS = 1000;

export interface ConnectionRoutes {
  test: Route<ConnectionDraft, StageResult[]>;
}

export interface TagRoutes {
  /** The tags that do not fit the connection's tree. */
  checkTags: Route<OnConnection & { tags: Tag[] }, TagProblem[]>;
}
