import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { templates } from '../../nodes/fsm/editor/templates';
import { parseObject } from '../../nodes/kit/editor/json-patch';
import { node, simulated, TAB } from '../support/flow-nodes';
import { root } from '../support/processes';
import { launchGuardedNodeRed, openEditor } from './editor';

const TANK = 'root/UserParameters';
const Children = [
  { Name: 'level', Type: 'double,input', Value: 0 },
  { Name: 'lidOpen', Type: 'bool,input', Value: 0 },
  { Name: 'pumpOn', Type: 'bool,input', Value: 0 },
];
const flowsWith = (...nodes) => [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated({ parameters: JSON.stringify({ Children }) }),
  ...nodes.map((each, place) => ({ wires: [], ...each, x: 150, y: 60 + 60 * place })),
];
const fsm = (id, definition) => node(id, 'mcx-fsm', { connection: 'conn', definition });
const field = (label) => `.mcx-designer [aria-label="${label}"]`;

/** Reaches fields by Tab alone. */
function keysOn(page) {
  const { keyboard } = page;
  async function reach(label) {
    const steps = await page
      .locator(field(label))
      .last()
      .evaluate((target) => {
        const stops = [...document.querySelectorAll('.mcx-designer :is(:enabled:not(option), [tabindex="0"])')];
        return stops.indexOf(target) - stops.indexOf(document.activeElement);
      });
    for (let step = 0; step < Math.abs(steps); step++) await keyboard.press(steps > 0 ? 'Tab' : 'Shift+Tab');
    assert.equal(await page.evaluate(() => document.activeElement.ariaLabel), label);
  }
  const type = async (text) => {
    await keyboard.type(text);
    await keyboard.press('Enter');
  };
  return {
    /** Presses a button, and types into the field that gets the focus. */
    async press(label, text = '') {
      await reach(label);
      await keyboard.press('Enter');
      if (text) await type(text);
    },
    async fill(label, text) {
      await reach(label);
      await keyboard.type(text);
      await keyboard.press('Shift+Tab');
    },
    async choose(label, start) {
      await reach(label);
      const steps = await page
        .locator(':focus')
        .evaluate(
          (select, text) => [...select.options].findIndex((o) => o.text.startsWith(text)) - select.selectedIndex,
          start,
        );
      for (let step = 0; step < Math.abs(steps); step++) await keyboard.press(steps > 0 ? 'ArrowDown' : 'ArrowUp');
    },
  };
}

/** The arrows with an end that meets no state. */
const looseArrows = (page) =>
  page.locator('.mcx-designer svg').evaluate((picture) => {
    const boxes = [...picture.querySelectorAll('.mcx-state rect, circle')].map((shape) => shape.getBBox());
    return [...picture.querySelectorAll('.mcx-arrow')]
      .filter((arrow) =>
        [0, arrow.getTotalLength()]
          .map((length) => arrow.getPointAtLength(length))
          .some(({ x, y }) =>
            boxes.every((b) => x < b.x - 1 || x > b.x + b.width + 1 || y < b.y - 1 || y > b.y + b.height + 1),
          ),
      )
      .map((arrow) => arrow.getAttribute('d'));
  });

describe('the diagram of a state machine', () => {
  it('builds the tank of the manual with the keyboard alone, and it runs', async () => {
    const inject = (id, topic, payload, to) =>
      node(id, 'inject', {
        props: [{ p: 'topic', vt: 'str' }, { p: 'payload' }],
        topic,
        payload,
        payloadType: 'num',
        repeat: '',
        wires: [[to]],
      });
    const nodeRed = await launchGuardedNodeRed(
      flowsWith(
        fsm('fsm', templates.blank),
        inject('start', 'start', '0', 'fsm'),
        inject('fill', `${TANK}/level`, '90', 'set'),
        node('set', 'mcx-set', { connection: 'conn', path: `${TANK}/level` }),
      ),
    );
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    const { press, fill, choose } = keysOn(page);
    const transition = async (kind, text, to) => {
      await press(`Add ${kind}`, text);
      await choose('To', to);
      await press('Up to its state or the machine');
    };
    await editor.open('fsm');
    for (let tabs = 0; !(await page.locator(`${field('Add state')}:focus`).count()); tabs++) {
      assert.ok(tabs < 30);
      await page.keyboard.press('Tab');
    }
    for (const [name, path] of Object.entries({ level: 'level', lidOpen: 'lidOpen', pump: 'pumpOn' })) {
      await press('Add signal', name);
      await fill('Path', `${TANK}/${path}`);
    }
    await fill('Safe value', 'false');
    await press('Add state', 'Fault');
    await transition('event', 'acknowledge', 'Off');
    await press('Add state', 'Running');
    await transition('event', 'stop', 'Off');
    await press('Add inner state', 'Filling');
    await press('Up to its state or the machine');
    await press('Add inner state', 'Full');
    await transition('condition', 'lev\n < 20', 'Filling');
    await choose('Editing', 'Filling');
    await press('Add hold');
    await fill('Held value', 'true');
    await transition('condition', "hel\nlevel >= 80, '200 ms')", 'Full');
    await transition('timeout', '2 min', 'Fault');
    await editor.screenshot('fsm-state');
    await choose('Editing', 'Off');
    await transition('event', 'start', 'Running');
    await choose('Editing', 'Machine');
    await transition('condition', 'lidOpen', 'Fault');
    for (const event of ['connectionLost', 'signalsStale', 'writeFailed', 'emergencyStop'])
      await transition('event', event, 'Fault');
    await editor.shows('.mcx-fault-list', 'no errors');
    await editor.screenshot('fsm-tank');
    await page.keyboard.press('ControlOrMeta+Enter');
    await editor.trayGone();

    const manual = /```json definition\n([^`]*)/.exec(readFileSync(join(root, 'docs/state-machines.md'), 'utf8'))[1];
    assert.deepEqual(
      JSON.parse(await editor.property('fsm', 'definition')),
      JSON.parse(manual.replaceAll('root/Tank', TANK)),
    );
    await editor.deploy();
    await editor.sidebar();
    await editor.tab('State machines');
    await editor.shows('.mcx-active', 'Off');
    for (const [id, state] of Object.entries({ start: 'Filling', fill: 'Full' })) {
      await nodeRed.post(`inject/${id}`, {}, await nodeRed.headersOf('admin'));
      await editor.shows('.mcx-active', state);
    }
  });

  it('has fields for variables, messages, waits and history, and moves a state with its comment', async () => {
    const text = '{"initial": "Outer", "states": {"Outer": {}, "Inner": {/* waits */}, "Late": {}}}';
    const editor = await openEditor(await launchGuardedNodeRed(flowsWith(fsm('fsm', text))));
    const { page } = editor;
    const { press, fill, choose } = keysOn(page);
    const act = async (verb, label, subject) => {
      await press('Add action');
      await choose('Action', verb);
      await (verb === 'Set' ? choose(label, subject) : fill(label, subject));
    };
    await editor.open('fsm');
    await page.focus(field('Add state'));
    await press('Add variable', 'count');
    await fill('Starting value', '3');
    await choose('Editing', 'Inner');
    await choose('Inside', 'Outer');
    await press('Add event', 'go');
    await act('Set', 'Signal or variable', 'count');
    await choose('Kind of value', 'Expression');
    await fill('Expression', 'count + 1');
    await act('Send', 'Topic, or a message in JSON', 'counted');
    await fill('Value', '[1, 2]');
    await fill('Repeat the actions until', 'count > 5');
    await fill('Timeout', '2 s');
    await choose('Then go to', 'Late');
    await choose('Editing', 'Late');
    await act('Raise', 'Event', 'go');
    await choose('Editing', 'Outer');
    await page.getByLabel('Resume the last one that was active').check();
    await editor.shows('.mcx-fault-list', 'no errors');
    assert.deepEqual(await looseArrows(page), []);
    await editor.screenshot('fsm-history');
    await editor.close();

    const saved = await editor.property('fsm', 'definition');
    assert.match(saved, /"Inner": {[^]*\/\* waits \*\/[^]*"history"/);
    const actions = [
      { set: 'count', expr: 'count + 1' },
      { send: 'counted', value: [1, 2] },
    ];
    const go = { do: actions, until: 'count > 5', timeout: '2 s', onTimeout: 'Late' };
    assert.deepEqual(parseObject(saved), {
      initial: 'Outer',
      variables: { count: 3 },
      states: {
        Outer: { initial: 'Inner', history: true, states: { Inner: { on: { go } } } },
        Late: { exit: { raise: 'go' } },
      },
    });
  });

  it('draws with the mouse, shows errors at their fields, and keeps what it cannot draw', async () => {
    const text = `{"initial": "A", // first
      "signals": {"out": "root/SignalGenerators/SignalGenerator01/output"},
      "states": {"A": {/* idle */}, "B": {"enter": {"set": "out", "value": 1}}}}`;
    const large = { initial: 'S0', states: Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`S${n}`, {}])) };
    const kept = {
      packml: templates.packml,
      large: JSON.stringify(large),
      broken: '{"initial": ',
      odd: '{"states": []}',
    };
    const flows = flowsWith(fsm('fsm', text), ...Object.entries(kept).map(([id, each]) => fsm(id, each)));
    const editor = await openEditor(await launchGuardedNodeRed(flows), { colorScheme: 'dark' });
    const { page } = editor;
    const state = (name) => page.locator(`.mcx-designer .mcx-state[data-state="${name}"]`);
    const faultAt = (label) => `.mcx-entry:has([aria-label="${label}"]) > .mcx-fault`;

    await editor.open('fsm');
    await editor.shows('.mcx-state[data-tone=bad]', 'B');
    await state('B').click();
    await editor.shows(faultAt('Signal or variable'), 'This is an output');
    await state('A').dragTo(state('B'));
    await page.keyboard.type('go');
    await page.click(field('Only if'));
    await page.keyboard.type('outt > 1\n');
    await editor.shows(faultAt('Only if'), 'Did you mean "out"?');
    await editor.shows('.mcx-label[data-tone=bad]', 'go');
    assert.doesNotMatch(await page.innerText('.mcx-fsm-editor'), /Line \d/);
    await editor.screenshot('fsm-errors-dark');
    await state('A').click();
    await page.click(field('Delete'));
    await page.click(field('Undo'));
    await page.click('.mcx-designer .mcx-label');
    await page.fill(field('Only if'), 'out > 1');
    await page.keyboard.press('ControlOrMeta+Enter');
    await editor.trayGone();
    const saved = await editor.property('fsm', 'definition');
    assert.match(saved, /\/\/ first[^]*\/\* idle \*\//);
    assert.deepEqual(parseObject(saved).states.A, {
      on: { go: { if: 'out > 1', to: 'B' } },
    });

    const signs = {
      packml: 'Unsuspending',
      large: 'still reaches every state',
      broken: 'Line 1',
      odd: 'mend it on the JSON tab',
    };
    for (const [id, sign] of Object.entries(signs)) {
      await editor.open(id);
      await editor.shows('.mcx-fsm-editor', sign);
      if (id === 'packml') assert.deepEqual(await looseArrows(page), []);
      if (id === 'packml') await editor.screenshot('fsm-packml-dark');
      await editor.close();
      assert.equal(await editor.property(id, 'definition'), kept[id]);
    }
  });
});
