import { paletteHooks } from './palette';
import { RED, t, type EditedNode, type Property } from './red';
import { keepUnclickedFlags, showSavedValues } from './stock-inputs';

/** What an open dialog does beyond Node-RED's own copying of inputs. */
export interface Dialog {
  save?(): void;
  resize?(): void;
  /** After a save, a cancel or a delete. */
  close?(): void;
}

export interface NodeDefinition {
  properties: Record<string, Property>;
  /** For a node with no name. */
  label?(node: EditedNode): string | undefined;
  open?(node: EditedNode): Dialog | undefined;
}

export const connectionProperty: Property = { value: '', type: 'mcx-connection', required: true };
export const simulatorProperty: Property = { value: '', type: 'mcx-simulator', required: true };
const MIN_HEIGHT = 190;
export const ENVIRONMENT_REFERENCE = /^\$[{(].+[})]$/;

export function numberProperty(value: number | '', min: number): Property {
  return {
    value,
    validate: (entered) => {
      const text = textValue(entered).trim();
      return text === '' || ENVIRONMENT_REFERENCE.test(text) || Number(text) >= min || t('common.notNumber', { min });
    },
  };
}

export function textValue(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** JSON text. A flow made by a program may hold the object itself. */
export function jsonText(value: unknown): string {
  return typeof value === 'object' && value !== null ? JSON.stringify(value, null, 2) : textValue(value);
}

/** The height at which `part` makes its form fill the tray. */
export function heightLeftFor(part: JQuery): number {
  const form = part.closest('.mcx-form');
  const others = (form.outerHeight() ?? 0) - (part.outerHeight() ?? 0);
  return Math.max(MIN_HEIGHT, (form.closest('.red-ui-tray-content').height() ?? 0) - others - 40);
}

/** Shows the rows that match `rows` only while `wanted` holds for the value of `input`. */
export function showWhen(input: JQuery, rows: string, wanted: (value: string) => boolean): void {
  const update = (): void =>
    void input
      .closest('.mcx-form')
      .find(rows)
      .toggle(wanted(textValue(input.val())));
  input.on('change', update);
  update();
}

/** Node-RED takes a reason for "valid" unless the validator declares two parameters. */
function withReasons(property: Property): Property {
  if (!property.validate) return property;
  return {
    ...property,
    validate(value, context) {
      return property.validate?.call(this, value, context) ?? true;
    },
  };
}

function register(type: string, definition: NodeDefinition, prefix: string, rest: object): void {
  let dialog: Dialog | undefined;
  const close = (): void => {
    dialog?.close?.();
    dialog = undefined;
  };
  RED.nodes.registerType(type, {
    ...rest,
    ...paletteHooks(type),
    defaults: {
      name: { value: '' },
      ...Object.fromEntries(
        Object.entries(definition.properties).map(([name, property]) => [name, withReasons(property)]),
      ),
    },
    label(this: EditedNode): string {
      return textValue(this.name) || definition.label?.(this) || type.replace('-', ' ');
    },
    labelStyle(this: EditedNode): string {
      return this.name ? 'node_label_italic' : '';
    },
    oneditprepare(this: EditedNode): void {
      showSavedValues(this, definition.properties, prefix);
      dialog = definition.open?.(this);
    },
    oneditsave(): void {
      // With Ctrl+Enter, the input that is being typed in has not yet told of its change.
      $('.mcx-form input:focus').trigger('change');
      keepUnclickedFlags();
      dialog?.save?.();
      close();
    },
    oneditcancel: close,
    oneditdelete: close,
    oneditresize: () => dialog?.resize?.(),
  });
}

export function defineFlowNode(name: string, definition: NodeDefinition & { outputLabels?: string[] }): void {
  const { outputLabels } = definition;
  register(`mcx-${name}`, definition, 'node-input-', {
    category: 'Motorcortex',
    color: '#9cc7d9',
    icon: `mcx-${name}.svg`,
    paletteLabel: `mcx ${name}`,
    inputs: 1,
    outputs: outputLabels?.length ?? 1,
    outputLabels: outputLabels && ((index: number) => t(outputLabels[index] ?? '')),
  });
}

export function defineConfigNode(name: string, definition: NodeDefinition): void {
  register(`mcx-${name}`, definition, 'node-config-input-', {
    category: 'config',
    credentials: { username: { type: 'text' }, password: { type: 'password' } },
  });
}
