import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../support/processes';

const MARGIN = 14;

/** With a palette, a picture of the editor takes a third of the room. That needs pngquant. */
export function keep(name, png, maxBytes = 60_000) {
  const file = join(root, 'docs/pictures', `${name}.png`);
  writeFileSync(file, execFileSync('pngquant', ['--nofs', '--strip', '-'], { input: png }));
  assert.ok(statSync(file).size <= maxBytes, `${file} has more than ${maxBytes} bytes.`);
}

/** The part of the page that has all these elements, and a margin. */
export async function around(page, selector) {
  const boxes = await page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect()));
  const sides = (side) => boxes.filter(({ width }) => width > 0).map((box) => box[side]);
  const [x, y] = ['left', 'top'].map((side) => Math.min(...sides(side)) - MARGIN);
  const [right, bottom] = ['right', 'bottom'].map((side) => Math.max(...sides(side)) + MARGIN);
  return page.screenshot({ clip: { x, y, width: right - x, height: bottom - y } });
}

/** The nodes of the flow that is showing, without the grid. */
export async function flowOn(page) {
  await page.addStyleTag({ content: '.red-ui-workspace-chart-grid, #red-ui-notifications { display: none }' });
  await page.mouse.move(0, 0);
  const png = await around(page, '#red-ui-workspace-chart :is(.red-ui-flow-node-group, .red-ui-flow-link-line)');
  await page.evaluate(() => document.head.lastElementChild.remove());
  return png;
}

/** Gives the sidebar a size, as dragging its edges would. */
export async function sizeSidebar({ page }, width, height) {
  const size = `width: ${width}px !important; height: ${height}px !important`;
  const content = `.mcx-sidebar { position: fixed; inset: 60px 0 auto auto; z-index: 99; ${size}; background: #fff }`;
  const style = await page.addStyleTag({ content });
  return () => style.evaluate((element) => element.remove());
}

/** Pictures in a row, each under its heading. */
export async function sideBySide(browser, pictures) {
  const page = await browser.newPage({ viewport: { width: 2000, height: 1000 } });
  const figures = Object.entries(pictures).map(
    ([heading, png]) => `<div><h2>${heading}</h2><img src="data:image/png;base64,${png.toString('base64')}"></div>`,
  );
  await page.setContent(`<style>
    main { display: inline-flex; gap: 14px; padding: 14px; background: #dde3ea }
    h2 { margin: 0 0 10px; font: bold 20px sans-serif; color: #1c2a38 }
    img { display: block; border-radius: 6px }
  </style><main>${figures.join('')}</main>`);
  return page.locator('main').screenshot();
}
