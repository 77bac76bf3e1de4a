import { TAG_FIELDS, type TagField, type TagProblem } from '../../../src/protocol/tags';
import { completePaths } from '../../kit/editor/path-completion';
import { t } from '../../kit/editor/red';
import { element, iconButton, textInput, valueOf } from '../../kit/editor/widgets';
import { cellText, type TagRow } from './tag-rows';

const PAGE = 50;
const DEFAULTS: Partial<Record<TagField, string>> = { path: 'root/…', scale: '1', offset: '0' };

export interface TagGridOwner {
  connection: string;
  rowAt(index: number): TagRow;
  edit(index: number, field: TagField, text: string): void;
  remove(index: number): void;
}

/** Draws one page of rows, so that a table of any length takes the same time. */
export class TagGrid {
  readonly body = element('div', 'mcx-tag-rows');
  readonly header = element('div', 'mcx-grid mcx-tag-header').append(
    element('span'),
    TAG_FIELDS.map((field) => element('span', 'mcx-muted', t(`tags.${field}`))),
  );
  private readonly range = element('span', 'mcx-muted');
  private readonly previous = iconButton('chevron-left', t('tags.previous'), () => this.turn(-PAGE));
  private readonly next = iconButton('chevron-right', t('tags.next'), () => this.turn(PAGE));
  readonly pager = element('div', 'mcx-bar mcx-tag-pager').append(this.range, this.previous, this.next);
  private listed: readonly number[] = [];
  private start = 0;
  private readonly drawn = new Map<number, JQuery>();
  private problems = new Map<number, TagProblem>();

  constructor(private readonly owner: TagGridOwner) {}

  /** Lists the rows with these indexes, on the page that holds the one at `place`. */
  show(listed: readonly number[], place = this.start): void {
    const shown = Math.max(0, Math.min(place, listed.length - 1));
    this.listed = listed;
    this.start = shown - (shown % PAGE);
    const page = listed.slice(this.start, this.start + PAGE);
    const scrolled = place === this.start ? (this.body.scrollTop() ?? 0) : 0;
    this.drawn.clear();
    for (const index of page) this.drawn.set(index, this.lineOf(index));
    this.body.empty().append([...this.drawn.values()]);
    this.mark(this.problems);
    this.body.scrollTop(scrolled);
    const last = this.start + page.length;
    this.range.text(t('tags.range', { first: this.start + 1, last, count: listed.length }));
    this.previous.prop('disabled', this.start === 0);
    this.next.prop('disabled', last === listed.length);
    this.pager.toggle(listed.length > PAGE);
  }

  /** By row number. It leaves the inputs in place, since one may be being typed in. */
  mark(problems: Map<number, TagProblem>): void {
    this.problems = problems;
    for (const [index, line] of this.drawn) {
      const problem = problems.get(index + 1);
      line.children('input').each((column, input) => {
        input.setAttribute('aria-invalid', String(TAG_FIELDS[column] === problem?.field));
      });
      line.children('.mcx-verdict').text(problem?.message ?? '');
    }
  }

  focus(index: number): void {
    this.drawn.get(index)?.children('input').first().trigger('focus');
  }

  private turn(by: number): void {
    this.show(this.listed, this.start + by);
    this.body.scrollTop(0);
  }

  private lineOf(index: number): JQuery {
    const { owner } = this;
    const row = index + 1;
    const inputs = TAG_FIELDS.map((field) => {
      const input = textInput(cellText(owner.rowAt(index), field), DEFAULTS[field] ?? '');
      input.attr('aria-label', t('tags.cell', { field: t(`tags.${field}`), row }));
      input.on('input change', () => owner.edit(index, field, valueOf(input).trim()));
      if (field === 'path') completePaths(input, () => owner.connection, true);
      return input;
    });
    return element('div', 'mcx-grid').append(
      element('span', 'mcx-muted', String(row)),
      inputs,
      iconButton('remove', t('tags.remove', { row }), () => owner.remove(index)),
      element('div', 'mcx-verdict mcx-hint mcx-bad'),
    );
  }
}
