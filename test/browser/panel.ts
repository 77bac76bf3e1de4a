import assert from 'node:assert/strict';
import { join } from 'node:path';
import { systemClock } from '../../src/support/clock';
import { afterTest } from '../support/cleanup';
import { readExample } from '../support/example';
import { FaultProxy } from '../support/fault-proxy';
import { hosts } from '../support/hosts';
import { launchNodeRed } from '../support/node-red-process';
import { root } from '../support/processes';
import { userFolderWith } from '../support/third-party-nodes';
import { launchChromium } from './editor';

export const DESKTOP = { viewport: { width: 1200, height: 800 } };
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

export const SAMPLE_MS = 20;

/** Prints the first joint's position, whatever the panel shows. */
function witnessIn(example) {
  const { z, connection } = example.find(({ type }) => type === 'mcx-machine');
  const paths = ['root/ManipulatorControl/jointPositionsActual[0]'];
  return [
    { id: 'witness', type: 'mcx-subscribe', z, connection, paths, divider: SAMPLE_MS, wires: [['print']] },
    { id: 'print', type: 'function', z, func: "console.log('joint', Date.now(), msg.payload);", wires: [] },
  ];
}

/** The example as it ships, on Node-RED 5. Browsers reach it through `network`, which can fail. */
export async function launchPanel() {
  const example = readExample('10 Operator panel');
  const nodeRed = await launchNodeRed({
    flows: [...example, ...witnessIn(example)],
    command: hosts['Node-RED 5'](),
    userDir: userFolderWith('@flowfuse/node-red-dashboard'),
  });
  const { port } = new URL(nodeRed.url);
  const network = await FaultProxy.open(systemClock, `http://127.0.0.1:${port}:${port}`);
  const browser = await launchChromium();
  const faults = [];
  afterTest(async () => {
    await browser.close();
    await network.close();
    assert.deepEqual([...faults, ...(nodeRed.output.match(/\[(warn|error)] \[(?!mcx-).*/g) ?? [])], []);
  });

  async function open(device = DESKTOP) {
    const page = await browser.newPage(device);
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
    await page.goto(`${network.url.replace(/:\d+$/, '')}/dashboard/panel`);
    const button = (name) => page.getByRole('button', { name, exact: true });
    const shows = (selector, text = '') => page.locator(selector).filter({ hasText: text }).first().waitFor();
    const touch = device.hasTouch && (await page.context().newCDPSession(page));
    return {
      page,
      button,
      shows,
      async press(name, reading) {
        await button(name).click();
        if (reading) await shows('.reading', reading);
      },
      async hold(name) {
        await button(name).click({ trial: true });
        const { x, y, width, height } = await button(name).boundingBox();
        const middle = { x: x + width / 2, y: y + height / 2 };
        if (touch) return touch.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: [middle] });
        await page.mouse.move(middle.x, middle.y);
        await page.mouse.down();
      },
      letGo: () =>
        touch ? touch.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] }) : page.mouse.up(),
      screenshot: (name) => page.screenshot({ path: join(root, '.cache/screenshots', `${name}.png`), fullPage: true }),
    };
  }

  /** Each sample since that time, and whether the joint had moved since the one before. */
  const samplesSince = (since) =>
    [...nodeRed.output.matchAll(/^joint (\d+) (\S+)\n/gm)]
      .map(([, time, position], index, all) => ({
        time: Number(time),
        position: Number(position),
        moved: index > 0 && position !== all[index - 1][2],
      }))
      .filter(({ time }) => time >= since);

  return { nodeRed, network, open, samplesSince };
}
