import type { Inspection, Wait } from '../../../src/control/fsm/inspection';
import { t } from '../../kit/editor/red';
import { element, type Tone } from '../../kit/editor/widgets';
import { sixDigits } from './glance';

interface Line {
  label: string;
  note?: string;
  value: string;
  tone?: Tone;
  title?: string;
}

/** A part of the pane that can be folded away. */
export function section(name: string, content: JQuery): JQuery {
  const heading = element('summary', '', t(`sidebar.machine.${name}`));
  return element('details', `mcx-section mcx-section-${name}`).prop('open', true).append(heading, content);
}

function lineOfWait({ kind, state, event, text, to, holds, problem, remainingMs }: Wait, leaf: string): Line {
  const verdict = problem ? t('sidebar.machine.undecided') : (holds?.toString() ?? '');
  const time = remainingMs === undefined ? '' : t('sidebar.machine.left', { seconds: (remainingMs / 1000).toFixed(1) });
  const words = [
    state === leaf || state === '' ? '' : `${state}:`,
    t(`sidebar.machine.${kind}`, { event: event ?? '' }),
    kind === 'on' && text ? t('sidebar.machine.if') : '',
    text,
    to && `→ ${to}`,
  ];
  const needsData = kind === 'on' && text ? t('sidebar.machine.needsData') : '';
  return {
    label: words.filter(Boolean).join(' '),
    note: problem,
    value: [verdict, time].filter(Boolean).join(', ') || needsData,
    tone: problem ? 'bad' : holds ? 'good' : undefined,
  };
}

/** Text, which comes in quotes, stays as it is. */
const atAGlance = (value: string): string => (/^['"`]/.test(value) ? value : sixDigits(value));

function lineOfSignal({ name, path, read, value, problem }: Inspection['signals'][number]): Line {
  const unread = value === undefined ? t('sidebar.machine.onlyWritten') : t('sidebar.machine.held', { value });
  return {
    label: name,
    value: problem ? t('sidebar.machine.noValue') : read ? atAGlance(value ?? '') : unread,
    tone: problem ? 'bad' : read ? undefined : 'muted',
    title: `${path}\n${problem ?? value ?? ''}`,
  };
}

/** Lines are changed in place, so that a tooltip or a selection outlasts the next answer. */
function fill(list: JQuery, lines: readonly Line[]): void {
  list.parent().toggle(lines.length > 0);
  list.children().slice(lines.length).remove();
  lines.forEach(({ label, note = '', value, tone, title = '' }, index) => {
    const parts = (): JQuery[] => [element('span'), element('span'), element('span', 'mcx-muted')];
    const row = $(list[0]?.children[index] ?? element('div', 'mcx-line').append(parts()).appendTo(list)[0] ?? []);
    row.attr('title', title);
    row.children().each((place, part) => {
      const text = [label, value, note][place] ?? '';
      if (part.textContent !== text) part.textContent = text;
      if (place === 1) part.className = `mcx-line-value ${tone ? `mcx-${tone}` : ''}`;
    });
  });
}

/** What a running machine waits for, and its signals and variables. */
export class InspectionView {
  private readonly lists = { waits: element('div'), signals: element('div'), variables: element('div') };
  readonly sections = Object.entries(this.lists).map(([name, list]) => section(name, list));

  show({ waits, signals, variables }: Inspection, leaf: string): void {
    const lines = {
      waits: waits.map((wait) => lineOfWait(wait, leaf)),
      signals: signals.map(lineOfSignal),
      variables: variables.map(({ name, value }) => ({ label: name, value, title: value })),
    };
    for (const name of ['waits', 'signals', 'variables'] as const) fill(this.lists[name], lines[name]);
  }
}
