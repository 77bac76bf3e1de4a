import { freePorts } from '../../support/controller';
import { readExample } from '../../support/example';
import { folderWith } from '../../support/packages';
import { launch } from '../../support/processes';
import { flowOn, keep, sizeSidebar } from './camera';
import { openStudio } from './studio';

const [OVEN, JAM] = ['05 Oven', '13 Catch a jam and replay it'];

/** By picture: the example, and the buttons to press first. */
const FLOWS = {
  'logging-flow': ['07 Logging at 1 kHz to CSV', 'start'],
  'panel-flow': ['10 Operator panel'],
  'oven-flow': [OVEN, 'start'],
  'moves-flow': ['15 Pick and place', '1 engage'],
  'recipes-flow': ['14 Change over between products', '2 save small jars'],
  'capture-flow': [JAM, '1 start'],
  'linking-flow': ['06 Links between controllers'],
  'mqtt-flow': ['09 MQTT bridge'],
};

async function startBroker() {
  const [port] = await freePorts(1);
  const folder = folderWith({ config: `listener ${port} 127.0.0.1\nallow_anonymous true\n` });
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  await launch('mosquitto', ['-c', 'config'], { cwd: folder, env }).printed(/running/);
  return port;
}

/** The flow of each task's example while it runs, a capture, and the oven's diagram. */
export async function tasks() {
  const port = await startBroker();
  const flows = Object.values(FLOWS).flatMap(([example]) => readExample(example));
  const studio = await openStudio(flows.map((node) => (node.type === 'mqtt-broker' ? { ...node, port } : node)));
  const { page } = studio;
  for (const [name, [example, ...buttons]] of Object.entries(FLOWS)) {
    await page.evaluate((id) => RED.workspaces.show(id), readExample(example).find(({ type }) => type === 'tab').id);
    await studio.press(example, ...buttons);
    await page.waitForTimeout(2000);
    keep(name, await flowOn(page));
  }

  await studio.press(JAM, '2 jam');
  await studio.sidebar();
  await studio.tab('Captures');
  const restore = await sizeSidebar(studio, 660, 310);
  await studio.shows('.mcx-sidebar', 'rows around');
  await page.waitForTimeout(1000);
  keep('capture-plot', await page.locator('.mcx-sidebar').screenshot());
  await restore();

  await page.setViewportSize({ width: 1366, height: 768 });
  await studio.open(readExample(OVEN).find(({ type }) => type === 'mcx-fsm').id);
  await page.click('.mcx-designer [data-state=Heating]');
  keep('sequence-editor', await page.locator('.mcx-designer').screenshot());
}
