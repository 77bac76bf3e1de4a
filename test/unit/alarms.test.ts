import assert from 'node:assert/strict';
import { readAlarmTexts } from '../../src/control/machine/alarm-texts';
import { AlarmList } from '../../src/control/machine/alarms';

const error = (code, rest = {}) => ({ level: 'WARNING', code, subsystem: 0, info: 0, ...rest });

describe('alarms', () => {
  it('are told apart by all four numbers, and not by their place in the list', () => {
    const list = new AlarmList(readAlarmTexts([]));
    const errors = [error(1), error(1, { subsystem: 2 }), error(1, { info: 3 }), error(1, { level: '9' }), error(1)];
    const { alarms, changes } = list.update(errors, 10);
    assert.deepEqual([alarms.length, changes.length, alarms[3].levelName], [5, 4, 'Level 9']);
    assert.deepEqual(list.update(errors.toReversed(), 20).changes, []);
    list.update([], 30);
    assert.equal(list.update([error(1)], 40).alarms[0].firstSeen, 40);
  });

  it('outlast a list that cannot be read', () => {
    const list = new AlarmList(readAlarmTexts(undefined));
    const changes = [[error(1)], [error(0, { level: 'UNREADABLE' })], [error(1)]].flatMap(
      (errors) => list.update(errors, 0).changes,
    );
    assert.deepEqual(
      changes.map(({ level, active }) => `${level} ${active}`),
      ['WARNING true', 'UNREADABLE true', 'UNREADABLE false'],
    );
  });

  it("take a subsystem's text before the general one", () => {
    const texts = readAlarmTexts([
      { code: 7, subsystem: '', text: 'A drive is hot' },
      { code: '7', subsystem: 0, text: 'Drive 0 is hot' },
    ]);
    assert.deepEqual([texts(7, 0), texts(7, 1), texts(8, 0)], ['Drive 0 is hot', 'A drive is hot', undefined]);
  });

  it('refuse a wrong table, and name the row', () => {
    const good = { code: 16, text: 'a' };
    for (const [row, reason] of [
      [{ code: '0x10', text: 'b' }, 'code 16 has a text already'],
      [{ code: '', text: 'b' }, 'the code must'],
      [{ code: 2 ** 32, text: 'b' }, 'the code must'],
      [{ code: 1, subsystem: -1, text: 'b' }, 'the subsystem must'],
      [{ code: 1, text: ' ' }, 'the text must'],
      [{ code: 1, text: 'b'.repeat(501) }, 'the text must'],
      [null, 'it must be'],
    ])
      assert.throws(() => readAlarmTexts([good, row]), {
        code: 'INVALID_VALUE',
        message: RegExp(`^Alarm text 2: ${reason}`),
      });
    for (const table of [{ 1: 'a' }, Array(1001).fill(good)])
      assert.throws(() => readAlarmTexts(table), /a list of at most 1000/);
  });
});
