import { Fields } from '../support/fields';
import { JsonDocument, type Diagnostic } from '../support/json-document';
import { fold } from '../support/text';

export const MODES = ['Simulation', 'Production'] as const;
export type SystemMode = (typeof MODES)[number];

export const MAX_RULES_LENGTH = 32 * 1024 * 1024;
const MAX_ELEMENTS = 2 ** 24;

/** A parameter, or some of its elements. */
export interface End {
  path: string;
  index?: number;
  length?: number;
}

interface Placed {
  /** Its place among its group's links, or among its presets. */
  position: number;
  /** A diagnostic at this rule's place in its file. */
  diagnose(severity: Diagnostic['severity'], message: string): Diagnostic;
}

export interface LinkRule extends Placed {
  source: End;
  destination: End;
  gain: number;
  offset: number;
  /** For the destination, when the source is lost. */
  safeValue?: unknown;
}

/** An entry of SetParameters. */
export interface PresetRule extends Placed {
  destination: End;
  value: unknown;
  force: boolean;
}

export interface RuleGroup {
  name: string;
  mode: SystemMode | 'All';
  enabled: boolean;
  links: LinkRule[];
  presets: PresetRule[];
}

function endOf(fields: Fields | undefined): End {
  return {
    path: fields?.require('Path').text('Path')?.trim() ?? '',
    index: fields?.whole('Index', 0, MAX_ELEMENTS),
    length: fields?.whole('Length', 1, MAX_ELEMENTS),
  };
}

function linkOf(link: Fields, position: number): LinkRule {
  link.expectOnly('Name', 'Source', 'Destination', 'Gain', 'Offset', 'SafeValue').require('Source', 'Destination');
  const source = link.object('Source')?.expectOnly('Path', 'Index', 'Length', 'Gain', 'Offset');
  const destination = link.object('Destination')?.expectOnly('Path', 'Index', 'Length', 'Gain', 'Offset');
  const factor = (key: string): number | undefined => {
    const [beside, inside] = [link.number(key), source?.number(key)];
    if (beside !== undefined && inside !== undefined && beside !== inside) {
      link.document.error(link.at(key), `"${key}" is ${beside} here and ${inside} in the Source. Keep one.`);
    }
    if (destination?.has(key))
      link.document.error(destination.at(key), `"${key}" belongs beside the Source or in it.`, 'key');
    return beside ?? inside;
  };
  for (const end of [source, destination]) {
    if (end?.has('SafeValue'))
      link.document.error(end.at('SafeValue'), '"SafeValue" belongs beside the Source.', 'key');
  }
  if (!link.has('SafeValue') && link.keys.some((key) => fold(key) === fold('SafeValue')))
    link.document.error(link.at('SafeValue'), '"SafeValue" must be a value, not null.');
  for (const key of ['Index', 'Length', 'Enable']) {
    if (link.has(key)) link.document.error(link.at(key), `"${key}" has no meaning on the link itself.`, 'key');
  }
  return {
    position,
    diagnose: link.document.diagnoser(link.path),
    source: endOf(source),
    destination: endOf(destination),
    gain: factor('Gain') ?? 1,
    offset: factor('Offset') ?? 0,
    safeValue: link.raw('SafeValue'),
  };
}

function presetOf(preset: Fields, position: number): PresetRule {
  preset.expectOnly('Name', 'Path', 'Value', 'Force', 'Index', 'Length').require('Value');
  return {
    position,
    diagnose: preset.document.diagnoser(preset.path),
    destination: endOf(preset),
    value: preset.raw('Value'),
    force: preset.flag('Force') ?? false,
  };
}

function groupOf(group: Fields): RuleGroup {
  group.expectOnly('Name', 'SystemMode', 'Enable', 'Links', 'SetParameters');
  return {
    name: group.text('Name')?.trim() ?? '',
    mode: group.choice('SystemMode', ['All', ...MODES]) ?? 'All',
    enabled: group.flag('Enable') ?? true,
    links: group.list('Links', linkOf),
    presets: group.list('SetParameters', presetOf),
  };
}

/** Reads a linking.json. With any error there are no groups: half a file could drive half a machine. */
export function readRules(text: string, file = ''): { groups: RuleGroup[]; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { file, maxLength: MAX_RULES_LENGTH, anyCase: true });
  const root = document.value === undefined ? undefined : new Fields(document, document.value);
  const groups = root?.expectOnly('Name', 'Groups').require('Groups').list('Groups', groupOf) ?? [];
  return { groups: document.failed ? [] : groups, diagnostics: document.diagnostics };
}
