import { byteLength } from '../protocol/decode-value';
import { isText } from '../protocol/elements';
import { encodeLiteral } from '../protocol/encode-value';
import { MAX_PATH_BYTES } from '../protocol/limits';
import type { ParameterInfo } from '../protocol/messages';
import { infoFromSpec } from '../protocol/parameter-spec';
import { isList } from '../support/collections';
import { Fields } from '../support/fields';
import { JsonDocument, type Diagnostic } from '../support/json-document';
import { messageOf, quote } from '../support/text';

export const MAX_PARAMETERS_LENGTH = 64 * 1024 * 1024;
const ROOT = 'root/UserParameters';
const TYPE_FORM = /^(\w+)(?:\[(\d+)\])?(?:,(\w+))?$/;

export interface UserParameter {
  info: ParameterInfo;
  /** Applied at every start, after any stored value. */
  value?: Buffer;
  diagnose(severity: Diagnostic['severity'], message: string): Diagnostic;
}

function infoOf(path: string, fields: Fields, written: string): ParameterInfo {
  const [, type, count, kind] = TYPE_FORM.exec(written.replace(/\s*([[\],])\s*/g, '$1').trim()) ?? [];
  if (type === undefined) throw new Error(`${quote(written)} is not of the form "double[6],input".`);
  const isChar = type.toLowerCase() === 'char';
  // The vendor's clients can read STRING and not CHAR.
  const spec = {
    type: isChar ? 'string' : type,
    length: count === undefined ? (isChar ? 2 : undefined) : Number(count),
    kind,
    unit: fields.text('Unit'),
  };
  return infoFromSpec(path, spec);
}

/** The vendor's own sample has too many values in one place, and a text that leaves no room for its NUL in another. */
function initialValue(info: ParameterInfo, fields: Fields): Buffer {
  let value = fields.raw('Value');
  const warn = (message: string): void => fields.document.warn(fields.at('Value'), message);
  if (isText(info.dataType) && typeof value === 'string') {
    const needed = Buffer.byteLength(value);
    if (needed > byteLength(info))
      warn(`The text takes ${needed} bytes, so the parameter is made longer than its ${byteLength(info)}.`);
    info.numberOfElements = infoFromSpec(info.path, {
      type: 'string',
      length: Math.max(info.numberOfElements, needed + 1),
    }).numberOfElements;
  } else if (isList(value) && value.length > info.numberOfElements) {
    warn(`There are ${value.length} values for ${info.numberOfElements} elements. The extra ones are dropped.`);
    value = value.slice(0, info.numberOfElements);
  }
  return encodeLiteral(info, value);
}

function parameterOf(path: string, fields: Fields, type: string): UserParameter | undefined {
  const { document } = fields;
  let key = 'Type';
  try {
    const info = infoOf(path, fields, type);
    key = 'Value';
    const value = fields.has('Value') ? initialValue(info, fields) : undefined;
    return { info, value, diagnose: document.diagnoser(fields.path) };
  } catch (error) {
    document.error(fields.at(key), messageOf(error));
    return undefined;
  }
}

function collect(branch: Fields, parentPath: string, found: Map<string, UserParameter>): void {
  branch.list('Children', (child) => {
    const { document } = child.expectOnly('Name', 'Type', 'Value', 'Unit', 'Children').require('Name');
    const name = child.text('Name')?.trim();
    const type = child.text('Type');
    if (!child.has('Children')) child.require('Type');
    if (name === undefined) return;
    const path = `${parentPath}/${name}`;
    if (type !== undefined && found.has(path)) document.error(child.at('Name'), `${quote(path)} is declared twice.`);
    const parameter = type === undefined ? undefined : parameterOf(path, child, type);
    if (parameter) found.set(path, parameter);
    // Under a path that is too long every parameter is refused, and none needs a copy of all of it.
    collect(child, path.slice(0, MAX_PATH_BYTES), found);
  });
}

/** Reads an object in the form of a parameters.json, whose parameters lie under `path`. */
export function readParameterBranch(branch: Fields, path: string): UserParameter[] {
  const found = new Map<string, UserParameter>();
  collect(branch.expectOnly('Name', 'Children'), path, found);
  return [...found.values()];
}

/** Reads a user/parameters.json. */
export function readUserParameters(
  text: string,
  file: string,
): { parameters: UserParameter[]; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { file, maxLength: MAX_PARAMETERS_LENGTH, anyCase: true });
  const parameters =
    document.value === undefined ? [] : readParameterBranch(new Fields(document, document.value), ROOT);
  return { parameters, diagnostics: document.diagnostics };
}
