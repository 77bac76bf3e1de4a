import { DEFAULT_WINDOW, leastDivider, MAX_FRAMES } from '../../src/control/capture/limits';
import { connectionProperty, defineFlowNode, numberProperty, showWhen, textValue } from '../kit/editor/define';
import { pathField } from '../kit/editor/path-field';
import { editPathList, pathsLabel } from '../kit/editor/path-list';
import { t, type Property } from '../kit/editor/red';
import { say, valueOf } from '../kit/editor/widgets';

/** An environment variable reads as NaN, which passes here and is checked at deploy. */
function windowProblem(setting: (name: string) => unknown): string | undefined {
  const number = (name: string, fallback: number): number => Number(textValue(setting(name)).trim() || fallback);
  const least = leastDivider({
    beforeMs: number('beforeMs', DEFAULT_WINDOW.beforeMs),
    afterMs: number('afterMs', DEFAULT_WINDOW.afterMs),
  });
  return number('divider', 1) < least ? t('capture.tooLong', { limit: MAX_FRAMES, least }) : undefined;
}

const entered = (name: string): string => valueOf($(`#node-input-${name}`));
/** While a node's dialog is open, its inputs count rather than what it has saved. */
let editedId: unknown;

function windowProperty(value: number, min: number): Property {
  const plain = numberProperty(value, min);
  return {
    value,
    validate(text, context) {
      const verdict = plain.validate?.call(this, text, context) ?? true;
      return verdict === true
        ? (windowProblem(this.id === editedId ? entered : (name) => this[name]) ?? true)
        : verdict;
    },
  };
}

defineFlowNode('capture', {
  properties: {
    connection: connectionProperty,
    paths: { value: [] },
    divider: windowProperty(1, 1),
    beforeMs: windowProperty(DEFAULT_WINDOW.beforeMs, 0),
    afterMs: windowProperty(DEFAULT_WINDOW.afterMs, 0),
    triggerPath: { value: '' },
    triggerOn: { value: 'rises' },
    level: numberProperty('', -Infinity),
  },
  label: pathsLabel,
  open(node) {
    editedId = node.id;
    pathField($('#node-input-triggerPath'), { leaf: true });
    showWhen($('#node-input-triggerOn'), '.mcx-level', (value) => value === 'above' || value === 'below');
    const inputs = $('#node-input-beforeMs, #node-input-afterMs, #node-input-divider');
    const check = (): void => {
      const problem = windowProblem(entered);
      say($('.mcx-window-problem'), 'bad', problem ?? '')
        .parent()
        .toggle(problem !== undefined);
    };
    // Node-RED checks only the input that changed, and these three are right or wrong together.
    inputs.on('input', () => inputs.trigger('change')).on('change', check);
    check();
    return { ...editPathList(node), close: () => (editedId = undefined) };
  },
});
