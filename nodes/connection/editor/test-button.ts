import type { StageResult } from '../../../src/client/probe';
import { RED, t, type EditedNode } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { chosenConfig, element, icon, say, valueOf } from '../../kit/editor/widgets';
import { certificateTable, trustOffer } from './certificate';
import type { ConnectionDraft, ConnectionRoutes } from '../api';

const ask = askerOf<ConnectionRoutes>();

/** What Node-RED puts in the input of a password that it has, and does not show. */
const STORED_PASSWORD = '__PWRD__';
const LOOKS = { passed: ['check', 'good'], failed: ['times', 'bad'], skipped: ['minus', 'muted'] } as const;
const TLS_KEYS = ['ca', 'cert', 'key', 'servername', 'verifyservercert'];
const SIMULATOR_KEYS = ['demo', 'package', 'snapshot', 'parameters', 'linking', 'mode'];

/** A config node that the runtime does not have in its present form. */
function undeployed(id: string, keys: readonly string[]): Record<string, unknown> | undefined {
  const node = RED.nodes.node(id);
  if (!node?.changed) return undefined;
  return {
    ...Object.fromEntries(keys.map((key) => [key, node[key]])),
    ...Object.fromEntries(
      Object.entries(node.credentials ?? {}).filter(([key, value]) => key !== '_' && value !== STORED_PASSWORD),
    ),
  };
}

function draftIn(form: JQuery, id: string): ConnectionDraft {
  const input = (name: string): JQuery => form.find(`#node-config-input-${name}`);
  const [simulator, tls] = [chosenConfig(input('simulator')), chosenConfig(input('tls'))];
  const password = valueOf(input('password'));
  const texts = Object.fromEntries(
    ['connectTo', 'url', 'fingerprint', 'timeout'].map((name) => [name, valueOf(input(name))]),
  );
  return {
    id,
    settings: { ...texts, simulator, tls, checkHostname: input('checkHostname').is(':checked, :indeterminate') },
    username: valueOf(input('username')),
    password: password === STORED_PASSWORD ? undefined : password,
    tls: undeployed(tls, TLS_KEYS),
    simulator: undeployed(simulator, SIMULATOR_KEYS),
  };
}

function stageLine({ stage, outcome, text }: StageResult): JQuery {
  return element('div', `mcx-stage mcx-${outcome}`).append(
    icon(LOOKS[outcome][0]).addClass(`mcx-${LOOKS[outcome][1]}`),
    element('b', '', t(`stages.${stage}`)),
    element('span', outcome === 'skipped' ? 'mcx-muted' : '', text),
  );
}

export function addTestButton(node: EditedNode): void {
  const button = $('#mcx-test-connection');
  const form = button.closest('.mcx-form');
  const results = form.find('.mcx-stages');
  const pin = form.find('#node-config-input-fingerprint');

  const linesOf = (result: StageResult, tested: ConnectionDraft): JQuery[] => {
    const { certificate, outcome } = result;
    if (!certificate) return [stageLine(result)];
    const lines = [stageLine(result), certificateTable(certificate)];
    const trust = (): void => {
      // A certificate is trusted for the address that showed it. Another address shows its own first.
      if (draftIn(form, node.id).settings.url === tested.settings.url)
        pin.val(certificate.fingerprint).trigger('change');
      void test();
    };
    return outcome === 'failed' ? [...lines, trustOffer(tested.settings.fingerprint !== '', trust)] : lines;
  };

  const test = async (): Promise<void> => {
    button.prop('disabled', true);
    results.empty().append(say(element('div'), 'muted', t('connection.testing')));
    try {
      const draft = draftIn(form, node.id);
      const stages = await ask('test', draft);
      results.empty().append(stages.flatMap((result) => linesOf(result, draft)));
    } catch (error) {
      results.empty().append(say(element('div'), 'bad', reasonOf(error)));
    }
    button.prop('disabled', false);
    results[0]?.scrollIntoView({ block: 'nearest' });
  };
  button.on('click', () => void test());
}
