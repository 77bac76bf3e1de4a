import { readColumn } from '../../client/streaming/sample';
import { differs } from '../../protocol/compare-values';
import { isText, type Value } from '../../protocol/elements';
import type { Emitter, EmitterOptions } from './emitter';
import { Outbox } from './outbox';

/** A message for each path that has moved by more than the deadband since that path's last message. */
export function changedValues(options: EmitterOptions): Emitter {
  const lastSent = new Map<string, Value>();
  let missed = 0;

  return new Outbox(options.clock, (sample, missedNow) => {
    missed += missedNow;
    if (sample.stale) {
      lastSent.clear();
      for (const { key } of sample.layout.columns)
        options.send({ topic: key, payload: null, timestamp: sample.timestamp, missed: 0, stale: true });
      return;
    }
    for (const column of sample.layout.columns) {
      const value = readColumn(sample, column);
      const before = lastSent.get(column.key);
      if (before !== undefined && !differs(before, value, isText(column.field.dataType) ? 0 : options.deadband))
        continue;
      lastSent.set(column.key, value);
      // Read again, so that the flow gets a value of its own.
      options.send({ topic: column.key, payload: readColumn(sample, column), timestamp: sample.timestamp, missed });
      missed = 0;
    }
  });
}
