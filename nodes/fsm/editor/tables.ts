import { textValue } from '../../kit/editor/define';
import { typedText, typedValue, type JsonObject } from '../../kit/editor/json-patch';
import { pathField } from '../../kit/editor/path-field';
import { t } from '../../kit/editor/red';
import { editableTable } from '../../kit/editor/table';
import { element, icon, notify, selectInput, textInput } from '../../kit/editor/widgets';
import { isUsableInExpressions } from './expression-names';
import { LiveCells } from './live-cells';
import { TableModel, type OutputRow, type TransitionRow, type Trigger } from './table-model';

const MAX_ROWS = 300;

const asOptions = (names: readonly string[]): [string, string][] => names.map((name) => [name, name]);

function freeName(stem: string, taken: readonly string[]): string {
  let number = 1;
  while (taken.includes(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** An input for a name that must stay one of a kind. `objection` gives the catalogue's key for a name that will not do. */
function nameInput(
  row: { name: string },
  label: string,
  objection: (name: string) => string | undefined,
  rename: (from: string, to: string) => void,
): JQuery {
  const input = textInput(row.name, label, (name) => {
    if (name === row.name) return;
    const refusal = objection(name);
    if (refusal) {
      notify('warning', t(refusal));
      input.val(row.name);
    } else rename(row.name, (row.name = name));
  });
  return input;
}

const moreIcon = (keys: readonly string[]): JQuery =>
  keys.length > 0 ? icon('code').attr('title', t('fsm.more', { keys: keys.join(', ') })) : element('span');

const ifTaken = (name: string, taken: readonly string[]): string | undefined =>
  name === '' || taken.includes(name) ? 'fsm.nameTaken' : undefined;

/** The definition as four tables, for those who write no JSON. */
class Tables {
  private readonly redraw: Record<'states' | 'transitions' | 'signals' | 'outputs', () => void>;
  private readonly cells: LiveCells;

  constructor(
    private readonly pane: JQuery,
    private readonly model: TableModel,
    private readonly commit: () => void,
  ) {
    this.cells = new LiveCells(pane);
    this.redraw = {
      states: this.states(),
      transitions: this.transitions(),
      signals: this.signals(),
      outputs: this.outputs(),
    };
  }

  private change(edit: () => unknown, ...redrawn: (keyof Tables['redraw'])[]): void {
    edit();
    this.model.storeTransitions();
    this.commit();
    for (const table of redrawn) this.redraw[table]();
  }

  private states(): () => void {
    const { model } = this;
    return editableTable<{ name: string }>(this.pane, {
      title: t('fsm.states'),
      columns: [
        [t('common.name'), '1fr'],
        [t('fsm.initial'), '60px'],
        ['', '12px'],
      ],
      rows: () => model.stateNames.map((name) => ({ name })),
      cells: (row) => [
        nameInput(
          row,
          t('fsm.stateName'),
          (name) => ifTaken(name, model.stateNames),
          (from, to) => {
            this.change(() => model.renameState(from, to));
            this.cells.renameOption('states', from, to);
          },
        ).css('text-indent', `${model.depthOf(row.name)}em`),
        this.cells
          .following(element('input').attr('type', 'radio'), (radio) =>
            radio.prop('checked', model.definition.initial === row.name),
          )
          .attr({ name: 'mcx-initial', 'aria-label': t('fsm.initial') })
          .on('change', () => this.change(() => (model.definition.initial = row.name))),
        moreIcon(model.hiddenInState(row.name)),
      ],
      remove: ({ name }) => {
        const count = model.stateNames.length;
        this.change(() => model.removeState(name), 'transitions', 'outputs');
        if (model.stateNames.length < count - 1) this.redraw.states();
        this.cells.refresh();
      },
      buttons: [
        {
          label: t('fsm.addState'),
          click: () =>
            this.change(() => model.addState(freeName('State', model.stateNames)), 'states', 'transitions', 'outputs'),
        },
      ],
    });
  }

  private transitions(): () => void {
    const { model } = this;
    const add = (): unknown => {
      const event = freeName(
        'event',
        model.transitions.map((row) => row.event),
      );
      return model.transitions.push({
        from: model.stateNames[0] ?? '',
        trigger: 'event',
        event,
        branch: { to: model.stateNames.at(-1) },
      });
    };
    return editableTable<TransitionRow>(this.pane, {
      title: t('fsm.transitions'),
      columns: [
        [t('fsm.from'), '1fr'],
        [t('fsm.trigger'), '84px'],
        [t('fsm.eventOrTime'), '1fr'],
        [t('fsm.guard'), '1fr'],
        [t('fsm.to'), '1fr'],
        ['', '12px'],
      ],
      rows: () => model.transitions,
      cells: (row) => this.transitionCells(row),
      remove: (row) => this.change(() => (model.transitions = model.transitions.filter((other) => other !== row))),
      buttons: [{ label: t('fsm.addTransition'), click: () => this.change(add, 'transitions') }],
    });
  }

  private transitionCells(row: TransitionRow): JQuery[] {
    const { branch, trigger } = row;
    const states = asOptions(this.model.stateNames);
    const triggers = (['event', 'when', 'after'] as const).map((each) => [each, t(`fsm.${each}`)] as const);
    const set = (key: string) => (value: string) => this.change(() => (branch[key] = value || undefined));
    const hidden = Object.keys(branch).filter((key) => !['if', 'to', 'time'].includes(key));
    const detail =
      trigger === 'after'
        ? textInput(textValue(branch.time), t('fsm.time'), set('time'))
        : textInput(trigger === 'event' ? row.event : '', trigger === 'event' ? t('fsm.eventName') : '', (event) =>
            this.change(() => (row.event = event)),
          );
    return [
      this.cells
        .nameSelect('states', [...states, ['', t('fsm.anyState')]], row.from, (from) => this.move(row, from, trigger))
        .attr('aria-label', t('fsm.from')),
      selectInput(triggers, trigger, (next) => this.move(row, row.from, next as Trigger)).attr(
        'aria-label',
        t('fsm.trigger'),
      ),
      detail.prop('disabled', trigger === 'when'),
      this.cells
        .following(textInput('', trigger === 'after' ? '' : t('fsm.condition'), set('if')), (input) =>
          input.val(textValue(branch.if)),
        )
        .prop('disabled', trigger === 'after'),
      this.cells
        .nameSelect('states', [...states, ['', t('fsm.stay')]], textValue(branch.to), set('to'))
        .attr('aria-label', t('fsm.to')),
      moreIcon(hidden),
    ];
  }

  private move(row: TransitionRow, from: string, trigger: Trigger): void {
    this.change(() => {
      const obstacle = this.model.moveTransition(row, from, trigger);
      if (obstacle) notify('warning', t(`fsm.${obstacle}`));
    }, 'transitions');
  }

  private signals(): () => void {
    const { model } = this;
    const replace = (signals: () => JsonObject, ...redrawn: 'signals'[]): void =>
      this.change(() => (model.definition.signals = signals()), 'outputs', ...redrawn);
    const objection = (name: string): string | undefined =>
      ifTaken(name, model.settable) ?? (isUsableInExpressions(name) ? undefined : 'fsm.badSignalName');
    const rename = (from: string, to: string): void => {
      this.change(() => model.renameSignal(from, to));
      this.cells.renameOption('settable', from, to);
      this.cells.refresh();
    };
    return editableTable<{ name: string }>(this.pane, {
      title: t('fsm.signals'),
      columns: [
        [t('common.name'), '1fr'],
        [t('common.path'), '3fr'],
        ['', '12px'],
      ],
      rows: () => Object.keys(model.signals).map((name) => ({ name })),
      cells: (row) => [
        nameInput(row, t('fsm.signalName'), objection, rename),
        pathField(
          textInput(textValue(model.pathOf(row.name)), t('paths.placeholder'), (path) =>
            this.change(() => model.setPath(row.name, path)),
          ),
          { leaf: true },
        ),
        moreIcon(model.hiddenInSignal(row.name)),
      ],
      remove: ({ name }) =>
        replace(() => ({ ...Object.fromEntries(Object.entries(model.signals).filter(([other]) => other !== name)) })),
      buttons: [
        {
          label: t('fsm.addSignal'),
          click: () => replace(() => ({ ...model.signals, [freeName('signal', model.settable)]: '' }), 'signals'),
        },
      ],
    });
  }

  private outputs(): () => void {
    const { model } = this;
    const move = ({ action }: OutputRow, to: Partial<OutputRow>): void =>
      this.change(() => model.moveOutput(action, to));
    // "= " marks an expression, as in a spreadsheet.
    const setValue = (action: JsonObject, text: string): unknown =>
      Object.assign(
        action,
        text.startsWith('=')
          ? { value: undefined, expr: text.slice(1).trim() }
          : { value: typedValue(text), expr: undefined },
      );
    const add = (): void =>
      model.addOutput({
        state: model.stateNames[0] ?? '',
        moment: 'enter',
        action: { set: model.settable[0] ?? '', value: 0 },
      });
    return editableTable<OutputRow>(this.pane, {
      title: t('fsm.outputs'),
      columns: [
        [t('fsm.state'), '1fr'],
        [t('fsm.moment'), '100px'],
        [t('fsm.target'), '1fr'],
        [t('fsm.value'), '1fr'],
      ],
      rows: () => model.outputs,
      cells: (row) => [
        this.cells.nameSelect('states', asOptions(model.stateNames), row.state, (state) => move(row, { state })),
        selectInput(
          [
            ['enter', t('fsm.enter')],
            ['exit', t('fsm.exit')],
          ],
          row.moment,
          (moment) => move(row, { moment: moment as OutputRow['moment'] }),
        ),
        this.cells.nameSelect('settable', asOptions(model.settable), textValue(row.action.set), (name) =>
          this.change(() => (row.action.set = name)),
        ),
        this.cells.following(
          textInput('', t('fsm.valueHint'), (text) => this.change(() => setValue(row.action, text))),
          (input) =>
            input.val(row.action.expr === undefined ? typedText(row.action.value) : `= ${textValue(row.action.expr)}`),
        ),
      ],
      remove: (row) => this.change(() => model.removeOutput(row.action)),
      buttons: [{ label: t('fsm.addOutput'), click: () => this.change(add, 'outputs') }],
    });
  }
}

export function drawTables(pane: JQuery, definition: JsonObject, commit: () => void): string | undefined {
  const model = new TableModel(definition);
  if (model.stateNames.length + model.transitions.length > MAX_ROWS) return t('code.tooManyRows', { limit: MAX_ROWS });
  new Tables(pane, model, commit);
  return undefined;
}
