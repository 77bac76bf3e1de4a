import { messageOf } from '../../../src/support/text';
import { element, textInput, valueOf } from '../../kit/editor/widgets';
import { shownText, storedValue, typedValue, type Unit } from './units';

export interface NumberField {
  label: string;
  unit: Unit;
  value: unknown;
  /** What counts while the field is empty, in SI. */
  fallback?: unknown;
  /** Throws if the value will not do. It gets the number as shown, so that its message quotes that. */
  check(shown: number | string): unknown;
  /** Gets SI, or the text if that is no number. */
  store(value: unknown): void;
}

export function faultOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export function markFault(input: JQuery, fault: string | undefined): void {
  input.toggleClass('mcx-invalid', fault !== undefined).attr({ title: fault ?? null, 'aria-invalid': String(!!fault) });
}

/** The first fault that a field in `area` is marked with. */
export const markedFault = (area: JQuery): string | undefined => area.find('.mcx-invalid').attr('title');

export function captioned(caption: string, input: JQuery): JQuery {
  return element('label', 'mcx-field').append(element('span', 'mcx-muted', caption), input.attr('aria-label', caption));
}

/** The field shows a rounded number, so the stored one is replaced only while the text differs from that. */
export function numberField(field: NumberField): JQuery {
  const shown = shownText(field.value, field.unit);
  const input = textInput(shown, shownText(field.fallback, field.unit));
  const text = (): string => valueOf(input).trim();
  const check = (): void =>
    markFault(
      input,
      faultOf(() => field.check(typedValue(text()))),
    );
  input.on('input', () => {
    field.store(text() === shown ? field.value : storedValue(text(), field.unit));
    check();
  });
  check();
  return captioned(field.label, input);
}
