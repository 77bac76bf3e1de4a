import type { CapturePage, CaptureRoutes } from '../../kit/capture-api';
import { download } from '../../kit/editor/files';
import { csvFile } from '../../kit/editor/path-csv';
import { askerOf } from '../../kit/editor/server';

const ask = askerOf<CaptureRoutes>();

/** As text, a negative number would be guarded like a formula. */
const numberIn = (cell: string): number | bigint => (/^-?\d+$/.test(cell) ? BigInt(cell) : Number(cell));

/** Downloads every row of a node's last capture. */
export async function downloadCapture(id: string): Promise<void> {
  let page: CapturePage = await ask('captureRows', { id, revision: '', offset: 0 });
  const { revision, triggerTime } = page;
  const columns = [{ key: 'timestamp', text: false }, ...(page.columns ?? [])];
  let { rows } = page;
  while (page.more) {
    page = await ask('captureRows', { id, revision, offset: rows.length });
    rows = rows.concat(page.rows);
  }
  const cells = rows.map((row) =>
    row.map((cell, index) => (typeof cell === 'string' && !columns[index]?.text ? numberIn(cell) : cell)),
  );
  const time = new Date(triggerTime).toISOString().replaceAll(':', '-');
  download(`capture-${time}.csv`, csvFile([columns.map(({ key }) => key), ...cells]));
}
