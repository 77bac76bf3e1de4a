import type { StageResult } from '../../../src/client/probe';
import type { ConnectionDraft } from '../../kit/api';
import { draftOf } from '../../kit/editor/drafts';
import { t, type EditedNode } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, icon, say } from '../../kit/editor/widgets';
import { certificateTable, trustOffer } from './certificate';
import type { ConnectionRoutes } from '../api';

const ask = askerOf<ConnectionRoutes>();

const LOOKS = { passed: ['check', 'good'], failed: ['times', 'bad'], skipped: ['minus', 'muted'] } as const;

function stageLine({ stage, outcome, text }: StageResult): JQuery {
  return element('div', `mcx-stage mcx-${outcome}`).append(
    icon(LOOKS[outcome][0]).addClass(`mcx-${LOOKS[outcome][1]}`),
    element('b', '', t(`stages.${stage}`)),
    element('span', outcome === 'skipped' ? 'mcx-muted' : '', text),
  );
}

export function addTestButton(typed: () => EditedNode): void {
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
      if (typed().url === tested.settings.url) pin.val(certificate.fingerprint).trigger('change');
      void test();
    };
    return outcome === 'failed' ? [...lines, trustOffer(tested.settings.fingerprint !== '', trust)] : lines;
  };

  const test = async (): Promise<void> => {
    button.prop('disabled', true);
    results.empty().append(say(element('div'), 'muted', t('connection.testing')));
    try {
      const draft = draftOf(typed());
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
