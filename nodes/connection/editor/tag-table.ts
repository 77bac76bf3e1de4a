import { MAX_TAGS, type Tag, type TagField, type TagProblem } from '../../../src/protocol/tags';
import { download } from '../../kit/editor/files';
import { pickPaths } from '../../kit/editor/path-picker';
import { nameOf } from '../../kit/editor/path-text';
import { t } from '../../kit/editor/red';
import { debounced, reasonOf } from '../../kit/editor/server';
import { checkInput, element, notify, say, textButton, textInput, valueOf } from '../../kit/editor/widgets';
import { TagCheck } from './tag-check';
import { formatTagCsv } from './tag-csv';
import { TagGrid, type TagGridOwner } from './tag-grid';
import { askForTags } from './tag-import';
import { cellText, isBlankRow, judgeRows, rowMatcher, withCell, type TagRow } from './tag-rows';

/** A connection's tags, with their search, their errors and their buttons. */
export class TagTable implements TagGridOwner {
  readonly grid = new TagGrid(this);
  edited = false;
  private readonly search = textInput('', t('tree.search'));
  private readonly summary = element('div', 'mcx-hint mcx-tag-summary').attr('role', 'status');
  private readonly onlyWrong = checkInput(t('tags.onlyWrong'), false, () => this.list(0));
  private readonly check: TagCheck;
  /** The search box tells of a change late, and also of one that was made here. */
  private searched = '';
  private problems = new Map<number, TagProblem>();

  private readonly judgeSoon = debounced(250, async (isLatest) => {
    const tags = this.judge(t('tags.checking'));
    const outcome = await this.check.ask(tags, isLatest).then(
      () => t('tags.checked'),
      (error: unknown) => t('tags.unchecked', { reason: reasonOf(error) }),
    );
    if (isLatest()) this.judge(outcome);
  });

  constructor(
    container: JQuery,
    readonly connection: string,
    private rows: TagRow[],
    private readonly whenEmpty: string,
  ) {
    this.check = new TagCheck(connection);
    container.append(
      element('div', 'mcx-bar').append(element('div', 'mcx-grow').append(this.search), this.onlyWrong),
      this.grid.header,
      this.grid.body,
      element('div', 'mcx-bar').append(
        textButton('plus', t('tags.add'), () => this.append([{}])),
        textButton('sitemap', t('paths.browse'), () => this.browse()),
        textButton('upload', t('paths.import'), () => askForTags(this.filled(), (all) => this.replace(all, 0))),
        textButton('download', t('paths.export'), () => download('tags.csv', formatTagCsv(this.filled()))),
        element('div', 'mcx-grow'),
        this.grid.pager,
      ),
      this.summary,
    );
    this.search.searchBox({ delay: 100, change: () => valueOf(this.search) === this.searched || this.list(0) });
    this.rowsMoved(0);
  }

  filled(): TagRow[] {
    return this.rows.filter((row) => !isBlankRow(row));
  }

  rowAt(index: number): TagRow {
    return this.rows[index] ?? {};
  }

  edit(index: number, field: TagField, text: string): void {
    if (cellText(this.rowAt(index), field) === text) return;
    this.rows[index] = withCell(this.rowAt(index), field, text);
    this.edited = true;
    this.judgeSoon();
  }

  remove(index: number): void {
    this.rows.splice(index, 1);
    this.edited = true;
    // The answers from the tree are by row, so those after it are asked for again.
    const moved = [...this.problems].filter(([row]) => row !== index + 1);
    this.problems = new Map(moved.map(([row, problem]) => [row > index ? row - 1 : row, problem]));
    this.list();
    this.grid.mark(this.problems);
    this.judgeSoon();
  }

  private browse(): void {
    const add = (paths: string[]): void => this.append(paths.map((path) => ({ name: nameOf(path), path })));
    pickPaths(this.connection, true, add, true);
  }

  private append(added: readonly TagRow[]): void {
    const first = this.rows.length;
    if (this.replace([...this.rows, ...added], first)) this.grid.focus(first);
  }

  private replace(rows: TagRow[], shown: number): boolean {
    if (rows.length > MAX_TAGS) {
      notify('error', t('tags.tooMany', { limit: MAX_TAGS }));
      return false;
    }
    [this.rows, this.edited] = [rows, true];
    this.onlyWrong.find('input').prop('checked', false);
    this.search.searchBox('value', '');
    this.rowsMoved(shown);
    return true;
  }

  private rowsMoved(shown: number): void {
    this.list(shown);
    this.judge(t('tags.checking'));
    this.judgeSoon();
  }

  private list(place?: number): void {
    this.searched = valueOf(this.search);
    const matches = rowMatcher(this.searched);
    const all = !this.onlyWrong.find('input').is(':checked');
    const listed = this.rows.flatMap((row, index) =>
      (all || this.problems.has(index + 1)) && matches(row) ? index : [],
    );
    const name = this.searched.trim().toLowerCase();
    const isNamed = (index: number): number => Number(cellText(this.rowAt(index), 'name').toLowerCase() === name);
    if (name !== '') listed.sort((a, b) => isNamed(b) - isNamed(a));
    this.grid.show(listed, place);
    if (listed.length === 0)
      this.grid.body.append(
        element('div', 'mcx-message mcx-muted', this.rows.length > 0 ? t('tree.nothing') : this.whenEmpty),
      );
  }

  /** Marks what is known to be wrong, and returns the tags that may yet be. */
  private judge(aboutPaths: string): Tag[] {
    const { problems, tags } = judgeRows(this.rows);
    this.problems = new Map([...problems, ...this.check.known(tags)].map((problem) => [problem.row, problem]));
    this.grid.mark(this.problems);
    const count = this.problems.size;
    const parts = [count > 0 ? t('tags.wrong', { count }) : '', tags.length > 0 ? aboutPaths : ''];
    say(this.summary, count > 0 ? 'bad' : 'muted', parts.join(' ').trim());
    return tags;
  }
}
