import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { Scenario } from '../../src/control/scenario/scenario';
import { decodeValue } from '../../src/protocol/decode-value';
import { readTags } from '../../src/protocol/tags';
import { Simulator } from '../../src/simulator/simulator';
import { afterTest, scratchFolder } from './cleanup';
import { ManualClock, turn } from './manual-clock';

const TYPES = { on: 'bool', x: 'double', f: 'float', n: 'int32', big: 'uint64', v: 'double[3]', note: 'string[40]' };
const Children = Object.entries(TYPES).map(([Name, type]) => ({ Name, Type: `${type},input` }));
export const U = 'root/UserParameters/';

export function fileOf(content) {
  const path = join(scratchFolder(), 'log.csv');
  writeFileSync(path, content);
  return path;
}

/** A paused simulator with a parameter of each kind, and a tag of the same name for each. */
export function replayBench(moreTags = []) {
  const setup = readSetup({ parameters: JSON.stringify({ Children }) });
  const options = { clock: new ManualClock(), warn() {}, demo: true, frameFormat: 1, accounts: [], setup };
  const simulator = new Simulator(options);
  afterTest(() => simulator.close());
  simulator.settle();
  simulator.pacer.pause();
  const tags = [readTags([...Object.keys(TYPES).map((name) => ({ name, path: U + name })), ...moreTags])];
  const scenario = new Scenario(simulator);
  const parameter = (name) => simulator.store.require(name.startsWith('root/') ? name : U + name);
  const seen = (name) => decodeValue(parameter(name).info, parameter(name).visible());
  const start = (source, options = {}) => scenario.replay({ source, tags, skip: [], ...options }, () => undefined);
  /** What a client would see of `names` in each cycle. */
  async function play(source, names, options = {}) {
    const done = start(source, options);
    done.catch(() => undefined);
    const cycles = [];
    while (scenario.pace.replay === 'checking') await turn();
    for (simulator.application.step(); simulator.application.feed; simulator.application.step())
      cycles.push(Array.isArray(names) ? names.map(seen) : seen(names));
    return { cycles, ...(await done) };
  }
  return { simulator, scenario, tags, parameter, seen, start, play, step: () => simulator.application.step() };
}
