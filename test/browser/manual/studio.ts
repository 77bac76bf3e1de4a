import { readExample } from '../../support/example';
import { userFolderWith } from '../../support/third-party-nodes';
import { launchGuardedNodeRed, openEditor } from '../editor';

/** The editor of a Node-RED 5 that has Dashboard, in a window that fits any example. */
export async function openStudio(flows) {
  const userDir = userFolderWith('@flowfuse/node-red-dashboard');
  const nodeRed = await launchGuardedNodeRed(flows, { host: 'Node-RED 5', userDir });
  const editor = await openEditor(nodeRed);
  const { page } = editor;
  const browser = page.context().browser();
  page.setDefaultTimeout(40_000);
  await page.setViewportSize({ width: 1700, height: 1300 });
  return {
    ...editor,
    nodeRed,
    browser,
    async press(example, ...labels) {
      for (const label of labels) {
        const { id } = readExample(example).find(({ type, name }) => type === 'inject' && name === label);
        await nodeRed.post(`inject/${id}`, {}, await nodeRed.headersOf('admin'));
      }
    },
    async openPanel(path, viewport) {
      const panel = await browser.newPage({ viewport });
      await panel.goto(`${nodeRed.url}/dashboard/${path}`);
      return panel;
    },
  };
}
