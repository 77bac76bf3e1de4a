import { differs } from '../../protocol/compare-values';
import { describeShape } from '../../protocol/decode-value';
import { elementCodec, type Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import type { Target } from '../../protocol/tree';
import { quote } from '../../support/text';

const conditions = {
  rises: (value: number): boolean => value !== 0,
  falls: (value: number): boolean => value === 0,
  above: (value: number, level: number): boolean => value > level,
  below: (value: number, level: number): boolean => value < level,
};

export const TRIGGER_KINDS = ['rises', 'falls', 'changes', 'above', 'below'] as const;

export interface TriggerRule {
  path: string;
  on: (typeof TRIGGER_KINDS)[number];
  level: number;
}

/** Why a rule cannot be tested on what its path stands for, which is nothing for a branch or a pattern. */
export function triggerProblem({ path, on }: TriggerRule, target: Target | undefined): McxError | undefined {
  if (!target) return new McxError('WRONG_PARAMETER_PATH', `The trigger must be one parameter, not ${quote(path)}.`);
  const { info, range } = target;
  if (on === 'changes' || (elementCodec(info.dataType) && (range?.length ?? info.numberOfElements) === 1)) return;
  return new McxError(
    'INVALID_VALUE',
    `The trigger "${on}" needs one number or boolean, and ${quote(path)} is ${describeShape(info)}. Choose an element, or "changes".`,
  );
}

/** Gives a test for each value in turn. Only an edge passes it, so the first value never does. */
export function edgeTest({ on, level }: TriggerRule): (value: Value) => boolean {
  if (on === 'changes') {
    let last: Value | undefined;
    return (value) => {
      const changed = last !== undefined && differs(last, value);
      last = value;
      return changed;
    };
  }
  let held = true;
  return (value) => {
    const number = Number(value);
    // NaN is on neither side, so the side before it still counts.
    if (Number.isNaN(number)) return false;
    const heldBefore = held;
    held = conditions[on](number, level);
    return held && !heldBefore;
  };
}
