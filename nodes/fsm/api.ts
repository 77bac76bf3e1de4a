import type { Graph } from '../../src/fsm/definition/graph';
import type { Diagnostic } from '../../src/support/json-document';
import type { Route } from '../kit/api';

export interface DefinitionRoutes {
  definition: Route<{ text: string }, { diagnostics: Diagnostic[]; graph?: Graph; mermaid?: string }>;
}
