import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { readColumn, type Column, type Sample } from '../../src/client/streaming/sample';
import type { Cause, Recorder } from '../../src/control/capture/recorder';
import type { Shot } from '../../src/control/capture/take';
import { traceOf } from '../../src/control/capture/trace';
import { elementCodec, type Value } from '../../src/protocol/elements';
import { McxError } from '../../src/protocol/errors';
import {
  MAX_OFFERED_KEYS,
  MAX_TRACES,
  type CapturePage,
  type CaptureRoutes,
  type CaptureView,
} from '../kit/capture-api';
import type { Host, NodeIndex } from '../kit/runtime/host';
import { listNodes } from '../kit/runtime/node-names';
import { serveRoutes, shortText } from '../kit/runtime/routes';

const FIRST_TRACES = 4;
const VALUES_A_PAGE = 50_000;
const revisions = new WeakMap<Shot<Cause>, string>();
/** A download outlasts the next trigger. */
const downloading = new WeakMap<Recorder, Shot<Cause>>();

function revisionOf(shot: Shot<Cause>): string {
  const revision = revisions.get(shot) ?? randomUUID();
  revisions.set(shot, revision);
  return revision;
}

function lastOf({ last }: Recorder): Shot<Cause> {
  if (!last) throw new McxError('FAILED', 'Nothing has been captured since this node started.');
  return last;
}

const columnsOf = ({ samples }: Shot<Cause>): readonly Column[] => (samples[0] as Sample).layout.columns;
const isNumeric = ({ field }: Column): boolean => elementCodec(field.dataType) !== undefined;

function viewOf(shot: Shot<Cause>, plotted: readonly string[] | undefined): CaptureView {
  const { samples, triggerTime, missed, cutShort, cause } = shot;
  const offered = columnsOf(shot)
    .filter(isNumeric)
    .sort((a, b) => Number(b.key === cause.topic) - Number(a.key === cause.topic))
    .slice(0, MAX_OFFERED_KEYS);
  const chosen = plotted ? offered.filter(({ key }) => plotted.includes(key)) : offered.slice(0, FIRST_TRACES);
  const [keys, traces] = [offered.map(({ key }) => key), chosen.map((each) => traceOf(samples, each, triggerTime))];
  return { revision: revisionOf(shot), triggerTime, rows: samples.length, missed, cutShort, keys, traces };
}

function cellOf(value: Value): string | number | boolean {
  if (typeof value === 'object') return value.toString('hex');
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}

function pageOf(recorder: Recorder, revision: string, offset: number): CapturePage {
  const shot = offset === 0 ? lastOf(recorder) : downloading.get(recorder);
  if (!shot || (offset > 0 && revisionOf(shot) !== revision))
    throw new McxError('BUSY', 'Another download of this node came in between. Try again.');
  const columns = columnsOf(shot);
  const end = offset + Math.ceil(VALUES_A_PAGE / columns.length);
  const more = end < shot.samples.length;
  if (more) downloading.set(recorder, shot);
  else downloading.delete(recorder);
  return {
    revision: revisionOf(shot),
    triggerTime: shot.triggerTime,
    columns: offset === 0 ? columns.map((column) => ({ key: column.key, text: !isNumeric(column) })) : undefined,
    rows: shot.samples
      .slice(offset, end)
      .map((sample) => [sample.timestamp, ...columns.map((column) => cellOf(readColumn(sample, column)))]),
    more,
  };
}

export function serveCaptureRoutes(host: Host, recorders: NodeIndex<Recorder>): void {
  const recorderOf = (id: string): Recorder => {
    const recorder = recorders.find(host, id);
    if (!recorder) throw new McxError('NOT_CONNECTED', 'This capture node is not running.');
    return recorder;
  };
  const onCapture = z.object({ id: shortText, revision: shortText });

  serveRoutes<CaptureRoutes>(host, {
    captures: { access: 'read', input: z.object({}), handle: () => listNodes(host, recorders, 'mcx capture') },
    capture: {
      access: 'read',
      input: onCapture.extend({ plotted: z.array(shortText).max(MAX_TRACES).optional() }),
      handle({ id, revision, plotted }) {
        const shot = lastOf(recorderOf(id));
        return revisionOf(shot) === revision ? null : viewOf(shot, plotted);
      },
    },
    captureRows: {
      access: 'read',
      input: onCapture.extend({ offset: z.number().int().min(0) }),
      handle: ({ id, revision, offset }) => pageOf(recorderOf(id), revision, offset),
    },
  });
}
