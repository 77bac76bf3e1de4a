import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { systemClock } from '../../src/support/clock';
import { certificate } from '../support/certificates';
import { startController } from '../support/controller';
import { connectionNode, node, simulatorNode, TAB } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchGuardedNodeRed, openEditor } from './editor';

const base = [{ id: TAB, type: 'tab', label: 'Flow' }, node('get', 'mcx-get', { x: 200, y: 100, wires: [[]] })];
const STATUS = '.red-ui-flow-node-status-label';

describe("a connection's dialog", () => {
  it('alone takes a flow saved by release 1.0 from its simulator to its address', async () => {
    const { url, requests } = await startController(systemClock);
    const nodeRed = await launchGuardedNodeRed([
      ...base,
      simulatorNode(),
      connectionNode({ url, simulator: 'sim' }),
      connectionNode({ id: 'plain', url, simulator: '' }),
      { id: 'locked', type: 'tab', label: 'Locked', locked: true },
      simulatorNode({ id: 'kept' }),
      connectionNode({ id: 'onLocked', z: 'locked', url, simulator: 'kept' }),
    ]);
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    const state = (id) => Promise.all(['connectTo', 'simulator', 'valid'].map((name) => editor.property(id, name)));
    const deployAnyway = async () => {
      await page.click('#red-ui-header-button-deploy');
      const answered = page.waitForResponse((response) => response.url().endsWith('/flows'));
      await page.click('#red-ui-deploy-dialog-confirm-deploy-deploy');
      await answered;
    };
    const deleteSimulator = async () => {
      await editor.open('sim');
      await page.click('.red-ui-tray-toolbar .leftButton');
      await editor.trayGone();
    };
    await editor.shows(STATUS, 'connected · simulator');
    assert.equal(await page.evaluate(() => RED.nodes.dirty()), false);
    assert.deepEqual(await state('onLocked'), ['simulator', 'kept', true]);
    assert.deepEqual(await state('plain'), [undefined, '', true]);

    await deleteSimulator();
    await page.evaluate(() => RED.actions.invoke('core:undo'));
    assert.deepEqual(await state('conn'), ['simulator', 'sim', true]);
    await deleteSimulator();
    assert.deepEqual(await state('conn'), ['simulator', '', false]);
    await deployAnyway();
    await editor.shows(STATUS, 'disconnected · simulator');

    // An export of it, and an import from 1.0 whose simulator was left behind.
    await page.evaluate(
      (old) => {
        const [exported] = RED.nodes.createExportableNodeSet([RED.nodes.node('conn')]);
        RED.nodes.import([{ ...exported, id: 'copy' }, old]);
      },
      connectionNode({ id: 'old', url, simulator: 'absent' }),
    );
    for (const id of ['copy', 'old', 'conn']) {
      await editor.open(id);
      assert.equal(await page.isVisible('#node-config-input-url'), false);
      await editor.close();
      assert.equal(await editor.property(id, 'connectTo'), 'simulator');
    }
    await editor.reload();
    await editor.open('conn');
    await page.click('#mcx-test-connection');
    await editor.shows('.mcx-stages', 'stays off');
    await editor.screenshot('connection-without-simulator');
    assert.deepEqual(requests, []);

    await page.selectOption('#node-config-input-simulator', 'kept');
    await page.selectOption('#node-config-input-connectTo', 'controller');
    assert.equal(await page.isVisible('#node-config-input-url'), true);
    await editor.close();
    assert.deepEqual(await state('conn'), ['controller', '', true]);
    await editor.deploy();
    await editor.shows(STATUS, /^connected$/);
    await editor.open('conn');
    await page.selectOption('#node-config-input-simulator', 'kept');
    await editor.close();
    assert.deepEqual(await state('conn'), ['simulator', 'kept', true]);
  });

  it('lets its tags and its nodes complete from a controller before any deploy', async () => {
    const login = { username: 'op', password: 'secret' };
    const { url, simulator } = await startController(systemClock, { accounts: [login] });
    const set = node('set', 'mcx-set', { connection: '', x: 200, y: 100, wires: [[]] });
    const editor = await openEditor(await launchGuardedNodeRed([{ id: TAB, type: 'tab', label: 'Flow' }, set]));
    const { page } = editor;
    await editor.open('set');
    await page.click('#node-input-btn-connection-add');
    await editor.trayAtRest('#mcx-test-connection');
    for (const [name, value] of Object.entries({ url, ...login })) await page.fill(`#node-config-input-${name}`, value);
    await editor.tab('Tags');
    await page.click('.mcx-tags button[title="add"]');
    await page.keyboard.type('Wanted');
    await page.getByLabel('Path of row 1').fill('Logic/mod');
    await page.keyboard.press('e');
    await editor.shows('.mcx-suggestion', 'root/Logic/modeCommand');
    await page.keyboard.press('Tab');
    assert.equal(await page.getByLabel('Path of row 1').inputValue(), 'root/Logic/mode');
    await page.click('#node-config-dialog-ok');
    await page.fill('#node-input-path', 'Wanted');
    await editor.shows('.mcx-hint', 'INT32 · read-only output · root/Logic/mode');
    await eventually(() => simulator.server.socketCount === 0);
  });

  it('shows a certificate, and trusts it in one click before any password is sent', async () => {
    const credentials = { username: 'op', password: 'secret' };
    const served = certificate('other-name');
    const { fingerprint256 } = new X509Certificate(served.cert);
    const controller = await startController(systemClock, {
      accounts: [credentials],
      url: 'wss://127.0.0.1:0:0',
      certificate: served,
    });
    const editor = await openEditor(
      await launchGuardedNodeRed([...base, connectionNode({ url: controller.url, credentials })]),
    );
    const { page } = editor;
    await editor.open('conn');
    await page.click('#mcx-test-connection');
    await editor.shows('.mcx-certificate', fingerprint256);
    await editor.screenshot('connection-untrusted');
    assert.deepEqual(controller.requests, []);

    await page.click('#mcx-trust-certificate');
    await eventually(async () => (await page.locator('.mcx-passed').count()) === 5);
    await editor.shows('.mcx-stages', /Reply time: .* ms.*format 1.*1000 Hz/);
    assert.equal(await page.locator('#mcx-trust-certificate').count(), 0);
    await editor.screenshot('connection-trusted');
    await editor.close();
    assert.equal(await editor.property('conn', 'fingerprint'), fingerprint256);
    await editor.deploy();
    await editor.shows(STATUS, /^connected$/);
  });
});
