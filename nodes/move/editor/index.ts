import { DEFAULT_SPEEDS, DEFAULT_TIMEOUT_MS, positive, readSteps, readTarget } from '../../../src/control/move/steps';
import { MAX_SYSTEM } from '../../../src/protocol/robot-application';
import { isList } from '../../../src/support/collections';
import {
  connectionProperty,
  defineFlowNode,
  ENVIRONMENT_REFERENCE,
  numberProperty,
  showWhen,
  textValue,
  type Dialog,
} from '../../kit/editor/define';
import { CONNECTION_SELECT } from '../../kit/editor/path-field';
import { RED, t, type EditedNode, type Property } from '../../kit/editor/red';
import { askerOf } from '../../kit/editor/server';
import { chosenConfig, element, say, valueOf } from '../../kit/editor/widgets';
import type { MoveRoutes, PointKind } from '../api';
import { faultOf, markedFault } from './fields';
import { limitField, LIMITS } from './limits';
import { stepTable, whyNoTable } from './step-table';
import { typedValue, unitsNamed, type Units } from './units';

const ask = askerOf<MoveRoutes>();
const READ_TIMEOUT_MS = 15_000;

const takesSteps = (action: string): boolean => ['', 'point', 'run'].includes(action);
const chosenUnits = (): Units => unitsNamed(valueOf($('#node-input-displayUnits')));

function programFault(action: string, steps: unknown): string | undefined {
  if (!takesSteps(action) || !steps || (isList(steps) && steps.length === 0)) return undefined;
  return faultOf(() => (action === 'point' ? readTarget(steps) : readSteps(steps)));
}

const limitProperty: Property = {
  value: '',
  validate(entered) {
    const text = textValue(entered).trim();
    if (text === '' || ENVIRONMENT_REFERENCE.test(text)) return true;
    return faultOf(() => positive(t('move.aLimit'), typedValue(text))) ?? true;
  },
};

async function readArm(kind: PointKind): Promise<readonly number[]> {
  const connection = chosenConfig(CONNECTION_SELECT);
  const system = Number(valueOf($('#node-input-system')));
  if (connection === '') throw new Error(t('paths.noConnection'));
  // The deployed connection may still lead to another robot.
  if (RED.nodes.node(connection)?.changed) throw new Error(t('move.undeployed'));
  if (!Number.isInteger(system) || system < 0 || system > MAX_SYSTEM)
    throw new Error(t('move.badSystem', { max: MAX_SYSTEM }));
  return ask('armPosition', { connection, system, kind }, READ_TIMEOUT_MS);
}

/** The node's own limits. Returns the function that saves them. */
function editLimits(node: EditedNode): () => void {
  // A flow made by a program may hold a number as text.
  const read = (value: unknown): unknown => (typeof value === 'string' ? typedValue(value.trim()) : value);
  const edited: Record<string, unknown> = {};
  const area = $('.mcx-limits');
  const check = (): void => void say($('.mcx-limits-verdict'), 'bad', markedFault(area) ?? '');
  const draw = (): void => {
    const fields = LIMITS.map((limit) => {
      const value = read(edited[limit] ?? node[limit]) ?? '';
      const store = (stored: unknown): unknown => (edited[limit] = stored);
      return limitField(limit, chosenUnits(), { value, fallback: DEFAULT_SPEEDS[limit], store }, ENVIRONMENT_REFERENCE);
    });
    area.empty().append(fields);
    check();
  };
  area.on('input', check);
  $('#node-input-displayUnits').on('change', draw);
  draw();
  return () => Object.assign(node, edited);
}

/** Returns the function that saves the steps. */
function editSteps(node: EditedNode): () => void {
  const area = $('.mcx-steps');
  const saved = node.steps || [];
  const obstacle = whyNoTable(saved);
  if (obstacle !== undefined) {
    area.append(element('div', 'mcx-hint mcx-warning', obstacle));
    return () => undefined;
  }
  const table = stepTable(area, saved as unknown[], { units: chosenUnits, readArm });
  $('#node-input-displayUnits').on('change', () => table.redraw());
  return () => (node.steps = table.steps());
}

function open(node: EditedNode): Dialog {
  const action = $('#node-input-action');
  const savers = [editLimits(node), editSteps(node)];
  showWhen(action, '.mcx-program', takesSteps);
  showWhen(action, '.mcx-point-only', (value) => value === 'point');
  showWhen(action, '.mcx-starts', (value) => value === '' || value === 'run');
  return { save: () => savers.forEach((save) => save()) };
}

defineFlowNode('move', {
  properties: {
    connection: connectionProperty,
    action: { value: '' },
    system: numberProperty('', 0),
    moveToStart: { value: false },
    timeout: numberProperty(DEFAULT_TIMEOUT_MS, 1),
    ...Object.fromEntries(LIMITS.map((limit) => [limit, limitProperty])),
    steps: {
      value: [],
      validate(steps) {
        return programFault(textValue(this.action), steps) ?? true;
      },
    },
    displayUnits: { value: 'mm-deg' },
  },
  label: ({ action }) => (action ? `move: ${textValue(action)}` : undefined),
  open,
});
