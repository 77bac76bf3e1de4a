import assert from 'node:assert/strict';
import { appendFileSync, writeFileSync } from 'node:fs';
import { readTags } from '../../src/protocol/tags';
import { plantModule } from '../support/controller';
import { turn } from '../support/manual-clock';
import { fileOf, replayBench, U } from '../support/replay';

const rowsOf = (key, values, times = values.map((_, index) => index)) =>
  values.map((value, index) => ({ timestamp: 1.8e12 + times[index], [key]: value }));

describe('a replay', () => {
  it('shows each row from its time on, and the last as long as the others', async () => {
    const { cycles } = await replayBench().play(rowsOf('n', [1, 2, 3], [0, 2, 5]), 'n');
    assert.deepEqual(cycles, [1, 1, 2, 2, 2, 3, 3]);
  });

  it('lets the event loop turn among blank lines, and refuses a row that lies behind too many', async () => {
    const { scenario, start, play } = replayBench();
    const text = `timestamp,n\n0,1\n1,2\n${',\n'.repeat(200_000)}`;
    const playing = play(fileOf(text), 'n');
    assert.equal(scenario.pace.replay, 'checking');
    assert.deepEqual((await playing).cycles, [1, 2]);
    await assert.rejects(start(fileOf(`${text}2,3`)), /line 200004: it is over 10000 lines from the row before/);
  });

  it('loses no one-cycle pulse to jitter', async () => {
    const { cycles, dropped } = await replayBench().play(rowsOf('n', [1, 2, 3, 4], [0, 0.6, 1.4, 3]), 'n');
    assert.deepEqual([cycles, dropped], [[1, 2, 3, 4], 0]);
  });

  it('keeps the time of rows that are closer than its cycles, and counts those that none showed', async () => {
    const values = Array.from({ length: 400 }, (_, index) => index);
    const times = values.map((index) => index / 4);
    const { cycles, rows, dropped } = await replayBench().play(rowsOf('n', values, times), 'n');
    assert.deepEqual([cycles.length, cycles.at(-1), rows, dropped], [102, 399, 400, 298]);
  });

  it('loses no rows when the simulator skips time', async () => {
    const { start, step, seen, simulator } = replayBench();
    start(rowsOf('n', [1, 2, 3]));
    step();
    simulator.application.skipTo(5e6);
    step();
    assert.equal(seen('n'), 2);
  });

  it("wins over a module's output, and lets go", async () => {
    const { play, seen } = replayBench();
    assert.deepEqual(
      (await play(rowsOf('root/Logic/state', Array(25).fill(4)), 'root/Logic/state')).cycles,
      Array(25).fill(4),
    );
    assert.equal(seen('root/Logic/state'), 1);
  });

  it('brings back a force that was there before', async () => {
    const { play, seen, parameter } = replayBench();
    parameter('n').overwrite(Buffer.of(9, 0, 0, 0));
    assert.deepEqual([(await play(rowsOf('n', [1]), 'n')).cycles, seen('n')], [[1], 9]);
  });

  it('inverts scales, and leaves the other bits and elements free', () => {
    const { start, step, seen, parameter } = replayBench([
      { name: 'Level', path: `${U}x`, scale: 0.5, offset: 10 },
      { name: 'Door', path: `${U}n`, bit: 9 },
    ]);
    start([{ timestamp: 0, Level: 12, Door: true, 'v[1]': 5, [`${U}v[2]`]: 6 }]);
    step();
    parameter('n').value = 256;
    parameter('v').value = [1, 1, 1];
    assert.deepEqual(['x', 'n', 'v'].map(seen), [4, 768, [1, 5, 6]]);
  });

  it("plays a saturated sensor, whose tag has rounded it past the type's range", async () => {
    const { play } = replayBench([{ name: 'Amps', path: `${U}n`, scale: 0.1, decimals: 0 }]);
    const { cycles } = await play(rowsOf('Amps', [214748365, 7, '-214748365']), 'n');
    assert.deepEqual(cycles, [2 ** 31 - 1, 70, -(2 ** 31)]);
    await assert.rejects(play(rowsOf('Amps', [214748366]), 'n'), /outside/);
  });

  it('plays NaN, and keeps a value through null', async () => {
    const { cycles } = await replayBench().play(rowsOf('x', [NaN, 2, null, -Infinity]), 'x');
    assert.deepEqual(cycles, [NaN, 2, 2, -Infinity]);
  });

  it('names every column that has no parameter, unless it is skipped', async () => {
    const { play } = replayBench();
    const rows = [{ timestamp: 0, n: 1, 'root/Gone/a': 1, 'w[0]': 1 }];
    await assert.rejects(play(rows, 'n'), { code: 'WRONG_PARAMETER_PATH', message: /"root\/Gone\/a".*"w\[0\]"/ });
    assert.deepEqual((await play(rows, 'n', { skip: ['root/Gone/*', 'w'] })).cycles, [1]);
  });

  it('refuses a tag on which connections differ', async () => {
    const { play, tags } = replayBench();
    const other = readTags([{ name: 'x', path: `${U}x`, scale: 2 }]);
    await assert.rejects(play(rowsOf('x', [1]), 'x', { tags: [...tags, other] }), /differ on the tag "x"/);
  });

  it('refuses a second one, and ends at a restart', async () => {
    const { start, simulator } = replayBench();
    const done = start(rowsOf('n', [1, 2]));
    assert.throws(() => start(rowsOf('n', [1])), { code: 'BUSY' });
    simulator.restart();
    assert.equal((await done).stopped, true);
  });
});

describe('a replayed file', () => {
  const plain = 'timestamp,on,x,big\n1800000000000.5,true,1.234,18446744073709551615\n1800000000001.5,false,-2e-7,1\n';
  const german = plain.replaceAll(',', ';').replaceAll('.', ',').replace('true', 'WAHR').replace('false', 'FALSCH');
  const forms = {
    'as Node-RED writes it': plain,
    'with a mark, CRLF and TRUE': `\uFEFF${plain.replaceAll('\n', '\r\n').replace('true', 'TRUE')}`,
    'with semicolons and decimal commas': `sep=;\n${german.replace('-', '\u2212')};;;\n`,
    'with quoted decimal commas': german.replace(/[^;\n]+/g, '"$&"').replaceAll(';', ','),
    'as UTF-16 with tabs': Buffer.from(`\uFEFF${plain.replaceAll(',', '\t')}`, 'utf16le'),
    'with a title, and its header again': `Line 3\n\n${plain.replace('615\n', '615\ntimestamp,on,x,big\n')}`,
    'in seconds': 'time, on, x, big\n18.000500000, True, 1.234, 18446744073709551615\n18.001500000, False, -2e-07, 1\n',
  };
  for (const [name, content] of Object.entries(forms)) {
    it(`is read ${name}`, async () => {
      assert.deepEqual((await replayBench().play(fileOf(content), ['on', 'x', 'big'])).cycles, [
        [true, 1.234, '18446744073709551615'],
        [false, -2e-7, 1],
      ]);
    });
  }

  it('may hold lists, quoted text, and names in Windows-1252', async () => {
    const { play } = replayBench([{ name: 'Füllung', path: `${U}n` }]);
    const content = Buffer.from('timestamp,v,note,Füllung\n0,"1,2.5,3","a ""b"",\nc",7', 'latin1');
    assert.deepEqual((await play(fileOf(content), ['v', 'note', 'n'])).cycles, [[[1, 2.5, 3], 'a "b",\nc', 7]]);
  });

  it("loses the apostrophe that guards a download's text", async () => {
    const content = `timestamp,note,x\n0,"'=1+1","'-Infinity"`;
    assert.deepEqual((await replayBench().play(fileOf(content), ['note', 'x'])).cycles, [['=1+1', -Infinity]]);
  });

  it('reads bytes in hexadecimal, unless a spreadsheet has dropped their zeros', async () => {
    const { simulator, play } = replayBench();
    simulator.addModule(plantModule({ blob: { type: 'bytes', length: 2 } }));
    const played = (cell) => play(fileOf(`timestamp,root/Plant/blob\n0,${cell}`), 'root/Plant/blob');
    assert.deepEqual((await played('00fF')).cycles, [Buffer.of(0, 255)]);
    for (const cell of ['12', '1E+3']) await assert.rejects(played(cell), /line 2.*not 4 hexadecimal digits/);
  });

  const refused = [
    ['timestamp,n\n1.8E+12,1\n1.8E+12,2', /line 3: column "timestamp".*dropped digits/],
    ['timestamp,n\n2,1\n1,2', /line 3.*earlier/],
    ['timestamp,n\n12:00:01,1', /line 2.*not a number/],
    ['timestamp,big\n0,1.23457E+11', /line 2.*lost digits/],
    ['timestamp;x\n0;1.234', /line 2.*decimals or thousands/],
    ['timestamp,x\n0,"1,234"', /line 2.*decimals or thousands/],
    ['timestamp;x\n0;0,5\n1;1.234', /line 3.*differ in their decimal mark/],
    ['timestamp;x\n1.800.000.000;1', /line 2.*thousands separator/],
    ['timestamp,x\n0,1,5', /line 2.*3 cells/],
    ['timestamp,x,n\n0,1,2\n1,1', /line 3.*2 cells/],
    ['timestamp,n\n0,1\n1,1.5', /line 3: column "n".*whole/],
    ['timestamp,v\n0,"1,2"', /line 2.*3 elements/],
    ['timestamp,note\n0,"a\n1,b', /line 2.*never closed/],
    ['timestamp,n,n\n0,1,2', /two columns/],
    ['timestamp,n\n', /no rows/],
    ['', /header/],
    [Buffer.from('timestamp,note\n0,Maß\n', 'latin1'), /line 2.*UTF-8/],
    [Buffer.from('fd377a585a00', 'hex'), /compressed/],
  ];
  for (const [content, message] of refused) {
    it(`is refused with ${message}, and nothing plays`, async () => {
      const { start, step, seen } = replayBench();
      const refusal = assert.rejects(async () => start(fileOf(content)), { code: 'INVALID_VALUE', message });
      step();
      assert.equal(seen('n'), 0);
      await refusal;
    });
  }

  describe('of many pieces', () => {
    const long = (value) =>
      `timestamp,n,note\r\n${Array.from({ length: 3000 }, (_, row) => `${row},${value},${'é'.repeat(17)}\r\n`).join('')}`;
    async function playChanged(change) {
      const { start, step, scenario, simulator, seen } = replayBench();
      const path = fileOf(long(1));
      const done = start(path);
      while (scenario.pace.replay === 'checking') await turn();
      change(path);
      while (simulator.application.feed) step();
      assert.equal(seen('n'), 0);
      return done;
    }

    it('plays what was checked, if it grows', async () => {
      assert.equal((await playChanged((path) => appendFileSync(path, 'rubbish'))).rows, 3000);
    });

    it('is read as it plays, and ends if it is written over', () =>
      assert.rejects(
        playChanged((path) => writeFileSync(path, long(2))),
        /written over/,
      ));
  });
});
