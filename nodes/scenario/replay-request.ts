import { resolve } from 'node:path';
import type { ReplayRequest } from '../../src/control/replay/replay';
import { McxError } from '../../src/protocol/errors';
import { isList } from '../../src/support/collections';
import { describe } from '../../src/support/text';
import type { Host, Message, Settings } from '../kit/runtime/host';
import { simulators } from '../kit/runtime/hosted-simulator';
import { textOf } from '../kit/runtime/settings';
import { connections } from '../kit/runtime/shared-connection';

function namesIn(property: string, value: unknown): string[] {
  const names = isList(value) ? value.map((each) => textOf(property, each)) : textOf(property, value).split(',');
  return names.map((name) => name.trim());
}

/** Where Node-RED's file nodes would write it. */
function pathOf({ RED }: Host, name: string): string {
  const { fileWorkingDirectory = '' } = RED.settings as { fileWorkingDirectory?: string };
  return resolve(fileWorkingDirectory, name.trim());
}

export function replayRequestOf(host: Host, settings: Settings, { payload, skip }: Message): ReplayRequest {
  const source = typeof payload === 'string' ? pathOf(host, payload) : payload;
  if (typeof source !== 'string' && !isList(source))
    throw new McxError('INVALID_VALUE', `msg.payload must be rows or a file's name, not ${describe(payload)}.`);
  const simulator = simulators.find(host, settings.simulator);
  const tags = connections
    .entries()
    .filter(([, each]) => each.simulated && simulators.find(host, each.settings.simulator) === simulator)
    .flatMap(([, { client }]) => client.options.tags ?? []);
  return { source, tags, skip: [...namesIn('skip', settings.skip), ...namesIn('msg.skip', skip)] };
}
