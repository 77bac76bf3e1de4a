import { basename } from 'node:path';
import { linkFilesAt, readLinkFile } from '../../src/config/link-files';
import { MemoryBudget } from '../../src/config/memory-budget';
import { readRules, type RuleGroup, type SystemMode } from '../../src/links/rules';
import { McxError } from '../../src/protocol/errors';
import type { Diagnostic } from '../../src/support/json-document';
import { quote } from '../../src/support/text';
import type { SharedConnection } from '../kit/runtime/shared-connection';
import type { Host, Settings } from '../kit/runtime/host';
import { fileOf, isBlank, jsonTextOf, systemModeOf } from '../kit/runtime/settings';
import { simulatorOf } from '../kit/runtime/hosted-simulator';

export function rulesOf(host: Host, settings: Settings): { groups: RuleGroup[]; diagnostics: Diagnostic[] } {
  const location = fileOf(host, 'file', settings.file);
  if (location === undefined) return readRules(jsonTextOf('rules', settings.rules));
  const files = linkFilesAt(location);
  if (files.length === 0)
    throw new McxError(
      'INVALID_DEFINITION',
      `The folder ${quote(location)} has no *.link.json file. Name the file itself.`,
    );
  const diagnostics: Diagnostic[] = [];
  const budget = new MemoryBudget();
  return {
    groups: files.flatMap((path) => readLinkFile(path, basename(path), diagnostics, budget)),
    diagnostics,
  };
}

/** Simulation groups force e-stops closed, so they are used by default only where the destination is a simulator. */
export function modeOf(host: Host, setting: unknown, destination: SharedConnection): SystemMode {
  const { simulator } = destination.settings;
  return systemModeOf(setting) ?? (isBlank(simulator) ? 'Production' : simulatorOf(host, simulator).setup.mode);
}
