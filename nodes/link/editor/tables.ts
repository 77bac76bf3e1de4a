import type { RuleCheck } from '../api';
import { textValue } from '../../kit/editor/define';
import { typedText, typedValue, type JsonObject } from '../../kit/editor/json-patch';
import { CONNECTION_SELECT, pathField } from '../../kit/editor/path-field';
import { t } from '../../kit/editor/red';
import { editableTable } from '../../kit/editor/table';
import { checkInput, element, iconButton, say, selectInput, textButton, textInput } from '../../kit/editor/widgets';
import { addItem, itemsOf, partOf, read, removeItem, write } from './any-case';

export const DESTINATION_SELECT = '#node-input-destination';
const MAX_ROWS = 200;
const MODES = ['All', 'Simulation', 'Production'];
const KEYS = { link: 'Links', preset: 'SetParameters' } as const;

interface Row {
  kind: RuleCheck['kind'];
  rule: JsonObject;
  position: number;
}

const isOn = (value: unknown, fallback: boolean): boolean =>
  value === undefined ? fallback : /^(true|1)$/i.test(typedText(value).replaceAll('"', ''));
const rowsOf = (group: JsonObject): Row[] =>
  (['link', 'preset'] as const).flatMap((kind) =>
    itemsOf(group, KEYS[kind]).map((rule, position) => ({ kind, rule, position })),
  );

class RuleTables {
  private readonly groups = element('div');

  constructor(
    pane: JQuery,
    private readonly file: JsonObject,
    private readonly commit: () => void,
  ) {
    const add = (): void => addItem(file, 'Groups', { Name: `Group ${itemsOf(file, 'Groups').length + 1}`, Links: [] });
    pane.append(
      this.groups,
      textButton('plus', t('link.addGroup'), () => this.change(add, () => this.draw())),
    );
    this.draw();
  }

  private change(edit: () => void, redraw?: () => void): void {
    edit();
    redraw?.();
    this.commit();
  }

  private draw(): void {
    this.groups.empty();
    itemsOf(this.file, 'Groups').forEach((group, index) => this.drawGroup(group, index));
  }

  private drawGroup(group: JsonObject, index: number): void {
    const set = (key: string) => (value: unknown) => this.change(() => write(group, key, value));
    const mode = textValue(read(group, 'SystemMode')) || 'All';
    const bar = element('div', 'mcx-bar').append(
      textInput(textValue(read(group, 'Name')), t('link.groupName'), set('Name')),
      selectInput(
        MODES.map((each) => [each, t(`link.group${each}`)]),
        MODES.find((each) => each.toLowerCase() === mode.toLowerCase()) ?? mode,
        set('SystemMode'),
      ),
      checkInput(t('link.enabled'), isOn(read(group, 'Enable'), true), set('Enable')),
      iconButton('trash', t('link.removeGroup'), () =>
        this.change(
          () => removeItem(this.file, 'Groups', group),
          () => this.draw(),
        ),
      ),
    );
    const box = element('div', 'mcx-group').append(bar).appendTo(this.groups);
    const adder = (kind: Row['kind'], rule: () => JsonObject) => (): void =>
      this.change(() => addItem(group, KEYS[kind], rule()), redraw);
    const placeOf = ({ kind, position }: Row): string => `${index} ${kind} ${position}`;
    const renumber = (): void => {
      const places = rowsOf(group).map(placeOf);
      box.find('li:not([inert]) .mcx-verdict').attr('data-rule', (row) => places[row]);
    };
    const redraw: () => void = editableTable<Row>(box, {
      title: '',
      columns: [
        ['', '36px'],
        [t('common.path'), '1fr'],
        [t('link.index'), '52px'],
        [t('link.length'), '52px'],
        ['', '130px'],
      ],
      rows: () => rowsOf(group),
      cells: (row) => [
        ...(row.kind === 'link' ? this.linkCells(row.rule) : this.presetCells(row.rule)),
        element('div', 'mcx-hint mcx-verdict').attr('data-rule', placeOf(row)),
      ],
      remove: ({ kind, rule }) => this.change(() => removeItem(group, KEYS[kind], rule), renumber),
      buttons: [
        { label: t('link.addLink'), click: adder('link', () => ({ Source: { Path: '' }, Destination: { Path: '' } })) },
        { label: t('link.addPreset'), click: adder('preset', () => ({ Path: '', Value: 0 })) },
      ],
    });
  }

  private field(owner: () => JsonObject, shown: JsonObject, key: string, label: string): JQuery {
    return textInput(typedText(read(shown, key)), label, (text) =>
      this.change(() => write(owner(), key, text === '' ? undefined : typedValue(text))),
    );
  }

  private endCells(word: string, owner: () => JsonObject, shown: JsonObject, selects: string[]): JQuery[] {
    const path = textInput(textValue(read(shown, 'Path')), t(`link.${word}Path`), (text) =>
      this.change(() => write(owner(), 'Path', text)),
    );
    const numbers = ['Index', 'Length'].map((key) =>
      this.field(owner, shown, key, '').attr('aria-label', t(`link.${key.toLowerCase()}`)),
    );
    return [
      element('span', 'mcx-muted', t(`link.${word}`)),
      pathField(path, { selects, unchecked: true, pathsOnly: true }),
      ...numbers,
    ];
  }

  private linkCells(rule: JsonObject): JQuery[] {
    const [source = {}, destination = {}] = ['Source', 'Destination'].map((key) => itemsOf(rule, key)[0]);
    const factor = (key: string): JQuery => {
      // It stays where its author put it: beside the Source, or in it.
      const owner = read(rule, key) === undefined && read(source, key) !== undefined ? source : rule;
      const word = key.toLowerCase();
      return element('div', 'mcx-bar').append(
        element('span', 'mcx-muted mcx-factor', t(`link.${word}`)),
        this.field(() => owner, owner, key, key === 'Gain' ? '1' : '0').attr('aria-label', t(`link.${word}`)),
      );
    };
    return [
      ...this.endCells('from', () => partOf(rule, 'Source'), source, [CONNECTION_SELECT]),
      factor('Gain'),
      ...this.endCells('to', () => partOf(rule, 'Destination'), destination, [DESTINATION_SELECT, CONNECTION_SELECT]),
      factor('Offset'),
      element('span', 'mcx-muted', t('link.safe')),
      this.field(() => rule, rule, 'SafeValue', t('link.safeHint'))
        .attr('aria-label', t('link.safeValue'))
        .css('grid-column', 'span 4'),
    ];
  }

  private presetCells(rule: JsonObject): JQuery[] {
    const force = checkInput(t('link.force'), isOn(read(rule, 'Force'), false), (checked) =>
      this.change(() => write(rule, 'Force', checked)),
    );
    const value = [
      element('span', 'mcx-muted', t('link.to')),
      this.field(() => rule, rule, 'Value', t('link.value')).css('grid-column', 'span 4'),
    ];
    return [...this.endCells('set', () => rule, rule, [DESTINATION_SELECT, CONNECTION_SELECT]), force, ...value];
  }
}

export function drawTables(pane: JQuery, file: JsonObject, commit: () => void): string | undefined {
  if (itemsOf(file, 'Groups').flatMap(rowsOf).length > MAX_ROWS) return t('code.tooManyRows', { limit: MAX_ROWS });
  new RuleTables(pane, file, commit);
  return undefined;
}

export function showChecks(checks: readonly RuleCheck[]): void {
  $('.mcx-verdict').text('');
  for (const { group, kind, position, outcome, text } of checks.slice(0, MAX_ROWS)) {
    const tone = ({ active: 'good', idle: 'muted', refused: 'bad' } as const)[outcome];
    say(
      $(`.mcx-verdict[data-rule="${group} ${kind} ${position}"]`),
      tone,
      outcome === 'active' ? t('link.fits') : text,
    );
  }
}
