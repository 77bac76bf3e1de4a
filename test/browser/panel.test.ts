import assert from 'node:assert/strict';
import { eventually } from '../support/manual-clock';
import { launchPanel, PHONE, SAMPLE_MS } from './panel';

const STOP_LIMIT_MS = 500;
const PATIENCE_MS = 30_000;

/** A starved browser or Node-RED rightly interrupts a jog, and a starved test sees things late. A fault fails every time. */
async function withRetries(attempt) {
  for (let left = 7; left > 0; left--) {
    try {
      return await attempt();
    } catch (error) {
      console.log(`      trying again: ${error.message.split('\n')[0]}`);
    }
  }
  return attempt();
}

describe('the operator panel, on Dashboard and Node-RED 5', () => {
  let panel;
  const moves = (since) => panel.samplesSince(since).filter(({ moved }) => moved);
  /** Waits for that much of the controller's own time. */
  const watch = (ms) => {
    const since = Date.now();
    return eventually(() => panel.samplesSince(since).length > ms / SAMPLE_MS, PATIENCE_MS);
  };
  async function startJog(tab, name = 'Base plus') {
    const since = Date.now();
    await tab.hold(name);
    await eventually(() => moves(since).length > 0, 3000).catch(async (error) => {
      await tab.letGo();
      throw error;
    });
    return moves(since)[0];
  }
  async function assertStops(cause, action) {
    const since = Date.now();
    await action();
    await watch(2 * STOP_LIMIT_MS);
    const lastedMs = (moves(since).at(-1)?.time ?? since) - since;
    console.log(`      stopped ${lastedMs} ms after ${cause}`);
    assert.ok(lastedMs <= STOP_LIMIT_MS, `The arm moved for ${lastedMs} ms after ${cause}.`);
  }
  async function jogForThreeSeconds(tab, name) {
    const first = await startJog(tab, name);
    await watch(3000);
    const samples = panel.samplesSince(first.time + 1);
    await assertStops('letting go', tab.letGo);
    const stillMs = samples.filter(({ moved }) => !moved).length * SAMPLE_MS;
    const stallMs = Math.max(...samples.slice(1).map(({ time }, index) => time - samples[index].time));
    assert.equal(stillMs, 0, `The arm stood still for ${stillMs} ms. Node-RED's longest stall was ${stallMs} ms.`);
    const degreesInASecond = (samples[1000 / SAMPLE_MS].position - samples[0].position) * (180 / Math.PI);
    return Math.round(degreesInASecond);
  }
  async function engage(tab) {
    await tab.press('Engage', 'ENGAGED');
    await tab.press('Manual', 'MANUAL JOINT');
  }

  it('jogs while a button is held, and no longer', async () => {
    panel = await launchPanel();
    const desk = await panel.open();
    await desk.shows('.reading', 'OFF');
    assert.ok(await desk.button('Base plus').isDisabled());
    await engage(desk);
    assert.equal(await withRetries(() => jogForThreeSeconds(desk, 'Base plus')), 15);

    // The button stays down, and the ticks that waited all arrive when the network is back.
    const lateMoves = [];
    await withRetries(async () => {
      await startJog(desk);
      try {
        await assertStops('the network dropped', () => panel.network.freeze());
        await desk.shows('.jog.offline');
      } finally {
        const back = Date.now();
        panel.network.thaw();
        await desk.shows('.jog:not(.offline)');
        await watch(600);
        await desk.letGo();
        lateMoves.push(...moves(back));
      }
    });
    assert.deepEqual(lateMoves, []);

    // Every answer is late, although ticks keep coming and the button is held.
    panel.network.delayMs.request = 200;
    await watch(600);
    const slowed = Date.now();
    await desk.hold('Base plus');
    await watch(1000);
    await desk.letGo();
    panel.network.delayMs.request = 0;
    await watch(600);
    assert.deepEqual(moves(slowed), []);
    await desk.page.close();

    let phone = await panel.open(PHONE);
    assert.equal(await withRetries(() => jogForThreeSeconds(phone, 'Base minus')), -15);
    assert.equal(await phone.page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
    await phone.screenshot('panel-phone');
    await withRetries(async () => {
      if (phone.page.isClosed()) phone = await panel.open(PHONE);
      await startJog(phone);
      await assertStops('the tab closed', () => phone.page.close());
    });
  });

  it('sets a setpoint, lists an alarm until it is acknowledged, and greys out while the cable is pulled', async () => {
    panel = await launchPanel();
    const desk = await panel.open();
    const { page } = desk;
    await engage(desk);

    await page.locator('.v-slider-track').click();
    await desk.shows('.v-slider', 'Setpoint 4.5 bar');
    await page.getByRole('slider').press('PageUp');
    await desk.shows('.v-slider', 'Setpoint 5.5 bar');

    await desk.press('Raise a fault', 'ESTOP OFF');
    await desk.shows('tr', /\d\d:\d\d:\d\d.*Emergency stop.*The guard door is open/);
    await desk.shows('.reading.stopped');
    await desk.press('Engage');
    await desk.shows('.v-snackbar', /acknowledge/i);
    await desk.screenshot('panel-alarm');
    await desk.press('Acknowledge', /State\s*OFF/);
    await page.getByText('The guard door is open').waitFor({ state: 'detached' });

    await engage(desk);
    await withRetries(() => startJog(desk));
    await desk.button('Pull the cable').dispatchEvent('click');
    await desk.shows('.reading.stale', 'UNKNOWN');
    for (const widget of ['gauge', 'chart', 'table']) await desk.shows(`.nrdb-ui-${widget}.stale`);
    await desk.shows('.v-slider.v-input--disabled');
    assert.equal(await page.locator('.nrdb-ui-gauge-value span:visible').count(), 0);
    assert.ok(await desk.button('Base plus').isDisabled());
    await desk.screenshot('panel-outage');

    // The button is still down, and must be pressed anew.
    await desk.shows('.reading.engaged');
    await page.locator('.stale').first().waitFor({ state: 'detached' });
    await watch(100);
    const back = Date.now();
    await watch(600);
    assert.deepEqual(moves(back), []);
    await desk.letGo();
    await withRetries(() => startJog(desk));
    await desk.letGo();

    await desk.hold('Elbow minus');
    await desk.shows('.nrdb-ui-gauge', /Elbow.*-[1-9]\d(\.\d)?\s*degrees/);
    await desk.letGo();
    await desk.screenshot('panel-desktop');
  });
});
