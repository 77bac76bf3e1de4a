import type { Module } from '../module';
import { withParameters } from './with-parameters';

const TURN = 2 * Math.PI;

/** By `signalType`. Each takes the share of a period that has passed, and gives −1 to 1. */
const waves: Record<number, ((turns: number) => number) | undefined> = {
  1: (turns) => Math.sin(turns * TURN),
  2: (turns) => (turns < 0.5 ? 1 : -1),
  3: (turns) => 1 - 4 * Math.abs(((turns + 0.25) % 1) - 0.5),
  4: (turns) => 2 * turns - 1,
  5: () => 2 * Math.random() - 1,
};

function signalGenerator(): Module {
  const specs = {
    enable: { type: 'bool', value: true },
    signalType: { type: 'int32', kind: 'parameter', value: 1 },
    amplitude: { kind: 'parameter', value: 1 },
    frequency: { kind: 'parameter', unit: 'rad_sec', value: 1 },
    offset: { kind: 'parameter' },
    output: { kind: 'output' },
  };
  return withParameters(
    'SignalGenerator',
    specs,
    ({ enable, signalType, amplitude, frequency, offset, output }, { dt }) => {
      let turns = 0;
      return () => {
        const wave = enable.get() ? waves[signalType.get()] : undefined;
        turns = wave ? (turns + (Math.abs(frequency.get()) * dt) / TURN) % 1 || 0 : 0;
        output.set(wave ? offset.get() + amplitude.get() * wave(turns) : 0);
      };
    },
  );
}

export function signalGenerators(): Module {
  return withParameters('SignalGenerators', {}, (_none, module) => {
    const generators = module.createSubmodules('SignalGenerator', [signalGenerator()]);
    return () => {
      for (const generator of generators) generator.iterate();
    };
  });
}
