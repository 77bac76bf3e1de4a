import type { Diagnostic } from '../../src/support/json-document';
import type { OnConnection, Route } from '../kit/api';

export interface RuleCheck {
  group: number;
  kind: 'link' | 'preset';
  position: number;
  outcome: 'active' | 'idle' | 'refused';
  text: string;
}

export interface LinkRoutes {
  rules: Route<
    OnConnection & { text: string; destination: string; mode: string },
    { diagnostics: Diagnostic[]; checks: RuleCheck[]; unavailable?: string }
  >;
}
