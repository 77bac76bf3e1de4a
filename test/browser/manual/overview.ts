import { readExample } from '../../support/example';
import { keep, sideBySide, sizeSidebar } from './camera';
import { openStudio } from './studio';

const PICK = '15 Pick and place';
const HEIGHT = 800;

/** The README's picture: the pick and place and the operator panel, on one simulated robot. */
export async function overview() {
  const [pick, panelFlow] = [readExample(PICK), readExample('10 Operator panel')];
  const { simulator } = pick.find(({ type }) => type === 'mcx-connection');
  const onThatRobot = panelFlow.map((node) => (node.simulator ? { ...node, simulator } : node));
  const studio = await openStudio([...pick, ...onThatRobot]);
  const { page } = studio;
  const sidebar = page.locator('.mcx-sidebar');
  const panel = await studio.openPanel('panel', { width: 870, height: HEIGHT });
  await panel.getByRole('button', { name: 'Engage', exact: true }).click();
  await panel.locator('.reading', { hasText: 'ENGAGED' }).waitFor();

  await studio.sidebar();
  await sizeSidebar(studio, 380, HEIGHT);
  await sidebar.getByLabel('Connection').selectOption({ label: 'Robot for the panel' });
  await sidebar.locator('.mcx-tree-row', { hasText: 'Tags' }).click();
  for (const tag of ['Base', 'Shoulder', 'Elbow'])
    await sidebar.locator('.mcx-live', { hasText: tag }).getByTitle('Plot').click();
  await page.mouse.move(0, 0);
  await studio.press(PICK, '2 start');
  await page.waitForTimeout(15_000);
  const plot = await sidebar.screenshot();

  await panel.locator('.v-slider-track').click({ position: { x: 150, y: 2 } });
  await panel.getByText('Alarms', { exact: true }).click();
  await studio.tab('State machines');
  await studio.shows('.mcx-active', 'Ready');
  await studio.press(PICK, '2 start');
  await sidebar.locator('summary', { hasText: 'Waits for' }).click();
  await studio.shows('.mcx-active', 'Carrying');
  const [diagram, operator] = [await sidebar.screenshot(), await panel.screenshot()];
  const pictures = { 'The running sequence': diagram, 'Live signals': plot, "The operator's panel": operator };
  keep('overview', await sideBySide(studio.browser, pictures), 200_000);
  keep('panel', operator);
}
