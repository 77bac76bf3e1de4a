import { encodeValue } from '../../protocol/encode-value';
import { requireValid } from '../../protocol/errors';
import { infoFromSpec, MAX_PARAMETER_BYTES, type ParameterSpec } from '../../protocol/parameter-spec';
import { isList } from '../../support/collections';
import { Fields } from '../../support/fields';
import { JsonDocument } from '../../support/json-document';
import { messageOf, quote } from '../../support/text';

const MAX_LENGTH = 4 * 1024 * 1024;

/** The `parameters` of a module node: a list of `{name, type, length, kind, unit, value}`. */
export function declaredParameters(moduleName: string, json: string): Map<string, ParameterSpec> {
  const document = new JsonDocument(json.trim() || '[]', {
    file: 'parameters',
    maxLength: MAX_LENGTH,
    anyCase: true,
  });
  const { value } = document;
  const specs = new Map<string, ParameterSpec>();
  if (value !== undefined && !isList(value)) document.error([], 'This must be a list.');

  for (const [index, item] of (isList(value) ? value : []).entries()) {
    if (document.full) break;
    const fields = new Fields(document, item, [index])
      .expectOnly('name', 'type', 'length', 'kind', 'unit', 'value')
      .require('name');
    const name = fields.text('name') ?? '';
    const spec = {
      type: fields.text('type'),
      length: fields.whole('length', 1, MAX_PARAMETER_BYTES),
      kind: fields.text('kind'),
      unit: fields.text('unit'),
      value: fields.raw('value'),
    };
    try {
      if (specs.has(name)) throw new Error(`${quote(name)} is declared twice.`);
      const info = infoFromSpec(`root/${moduleName}/${name}`, spec);
      if (spec.value !== undefined) encodeValue(info, spec.value);
      specs.set(name, spec);
    } catch (error) {
      document.error([index], messageOf(error));
    }
  }
  requireValid(document.diagnostics);
  return specs;
}
