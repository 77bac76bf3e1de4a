import assert from 'node:assert/strict';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterTest } from '../support/cleanup';
import { hosts } from '../support/hosts';
import { launchNodeRed } from '../support/node-red-process';
import { root } from '../support/processes';

const bcrypt = createRequire(require.resolve('node-red'))('bcryptjs');
const PREFIX = '/plant/admin';
const PASSWORD = 'for tests';

function chromiumPath() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(path, 'Install Chromium, or give its path in CHROMIUM.');
  return path;
}

export function launchChromium() {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--no-first-run',
    '--disable-quic',
  ];
  return chromium.launch({ executablePath: chromiumPath(), args });
}

/** Node-RED with a login, under a prefix. "admin" may do everything and "viewer" may only read. */
export async function launchGuardedNodeRed(
  flows,
  {
    host = process.env.HOST_UNDER_TEST ?? 'Node-RED 5',
    codeEditor = 'monaco',
    safeMode = false,
    userDir = undefined,
  } = {},
) {
  const password = bcrypt.hashSync(PASSWORD, 4);
  const users = [
    { username: 'admin', password, permissions: '*' },
    { username: 'viewer', password, permissions: 'read' },
  ];
  const nodeRed = await launchNodeRed({
    flows,
    userDir,
    command: [...hosts[host](), ...(safeMode ? ['--safe'] : [])],
    ready: safeMode ? /safe mode/ : undefined,
    settings: {
      httpAdminRoot: PREFIX,
      adminAuth: { type: 'credentials', users },
      editorTheme: { codeEditor: { lib: codeEditor } },
    },
  });
  const adminUrl = nodeRed.url + PREFIX;
  const post = (path, body, headers = {}) =>
    fetch(`${adminUrl}/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
  const tokenOf = async (username) => {
    const login = {
      client_id: 'node-red-admin',
      grant_type: 'password',
      scope: username === 'admin' ? '*' : 'read',
      username,
      password: PASSWORD,
    };
    return (await post('auth/token', login)).json();
  };
  const headersOf = async (username) => ({ authorization: `Bearer ${(await tokenOf(username)).access_token}` });
  return Object.assign(nodeRed, { adminUrl, post, tokenOf, headersOf });
}

/** The editor in Chromium, logged in. The test fails on any script error, and on any request that would leave this machine. */
export async function openEditor(nodeRed, { username = 'admin', colorScheme = 'light', loginForm = false } = {}) {
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, colorScheme });
  const faults = [];
  // Node-RED 5 follows the browser's colour scheme only when told to.
  await page.addInitScript("localStorage.setItem('view-dark-theme', 'auto')");
  // On a busy machine, Node-RED's timer for its tips fires before their box exists, and throws.
  await page.route(
    ({ pathname }) => pathname.endsWith('/settings/user'),
    (route) => route.fulfill({ json: { editor: { view: { 'view-show-tips': false } } } }),
    { times: 1 },
  );
  page.setDefaultTimeout(20_000);
  page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
  page.on(
    'dialog',
    (dialog) => void (dialog.type() === 'beforeunload' ? dialog.accept() : faults.push(dialog.message())),
  );
  await page.route(
    ({ protocol, hostname }) => protocol.startsWith('http') && hostname !== '127.0.0.1',
    (route) => (faults.push(route.request().url()), route.abort()),
  );
  afterTest(async () => {
    await browser.close();
    assert.deepEqual(faults, []);
  });

  // This looks in every frame, where Playwright's waits for a selector look only twice a second.
  const gone = (selector) => page.waitForFunction((each) => !document.querySelector(each)?.checkVisibility(), selector);
  const loaded = async () => {
    await page.waitForFunction(() => document.querySelector('.red-ui-palette-node[data-palette-type="mcx-get"]'));
    await gone('#red-ui-loading-progress');
  };
  // The form loads the editor twice, so most tests bring their token.
  if (!loginForm) {
    const stored = [`auth-tokens${PREFIX.replaceAll('/', '-')}`, JSON.stringify(await nodeRed.tokenOf(username))];
    await page.addInitScript(([key, token]) => localStorage.setItem(key, token), stored);
  }
  await page.goto(`${nodeRed.adminUrl}/`);
  if (loginForm) {
    await page.fill('#node-dialog-login-username', username);
    await page.fill('#node-dialog-login-password', PASSWORD);
    await page.click('#node-dialog-login-submit');
  }
  await loaded();

  const editor = {
    page,
    async open(id) {
      const onCanvas = await page.evaluate((nodeId) => {
        const node = RED.nodes.node(nodeId);
        if (node.z) RED.workspaces.show(node.z);
        else RED.editor.editConfig('', node.type, nodeId);
        return Boolean(node.z);
      }, id);
      // Node-RED times a double click itself, and misses it on a busy machine.
      if (onCanvas) {
        await page.locator(`g[id="${id}"]`).click({ position: { x: 60, y: 20 } });
        await page.keyboard.press('Enter');
      }
      await editor.trayAtRest('.mcx-form');
    },
    /** A tray slides in, and then takes the focus. */
    trayAtRest: (content) =>
      page.waitForFunction(
        (selector) => document.querySelector(selector)?.getAnimations().length === 0,
        `.red-ui-tray:has(${content}):focus-within`,
      ),
    trayGone: () => gone('#red-ui-editor-shade'),
    async close(button = 'ok') {
      await page.click(`#node-dialog-${button}, #node-config-dialog-${button}`);
      await editor.trayGone();
    },
    /** Presses a button of the modal, and waits until that has gone. */
    async answer(label) {
      await page.click(`.red-ui-notification button:text-is("${label}")`);
      await gone('.mcx-modal');
    },
    async deploy() {
      const answered = page.waitForResponse(
        (response) => response.url().endsWith('/flows') && response.request().method() === 'POST',
      );
      await page.click('#red-ui-header-button-deploy');
      assert.ok((await answered).ok());
      await gone('#red-ui-editor-shade');
    },
    async reload() {
      await page.reload();
      await loaded();
    },
    property: (id, name) => page.evaluate(([nodeId, key]) => RED.nodes.node(nodeId)[key], [id, name]),
    sidebar: (id = 'motorcortex') => page.evaluate((tab) => RED.sidebar.show(tab), id),
    tab: (label) => page.locator('.mcx-tabs:visible').getByText(label, { exact: true }).click(),
    async typeCode(text) {
      await page.click('.mcx-code:visible');
      await page.keyboard.press('ControlOrMeta+A');
      await page.evaluate(
        (typed) =>
          monaco.editor
            .getEditors()
            .find((each) => each.hasTextFocus())
            .getModel()
            .setValue(typed),
        text,
      );
    },
    shows: (selector, text) => page.locator(selector).filter({ hasText: text, visible: true }).first().waitFor(),
    async screenshot(name) {
      const folder = join(root, '.cache', 'screenshots');
      mkdirSync(folder, { recursive: true });
      await page.screenshot({ path: join(folder, `${name}.png`) });
    },
  };
  return editor;
}
