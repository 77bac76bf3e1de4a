import { readSetup, type SetupSources } from '../config/setup';
import { McxError } from '../protocol/errors';
import { DEFAULT_TASK } from '../simulator/application';
import type { Module } from '../simulator/module';
import type { Account } from '../simulator/server/accounts';
import type { ServerCertificate } from '../simulator/server/listener';
import { MAX_LAG_MS, MAX_WORKERS } from '../simulator/server/workers';
import { Simulator } from '../simulator/simulator';
import { systemClock } from '../support/clock';
import { describe } from '../support/text';

export interface SimulationOptions extends SetupSources {
  /** Runs the standard application. True by default. */
  demo?: boolean;
  /** With none, login is disabled. */
  accounts?: readonly Account[];
  /** Where saved and persistent values are kept. By default they last until `close`. */
  stateFolder?: string;
  /** How long each request takes, up to 60,000. By default it takes no time. */
  lagMs?: number;
  /** How many requests are served side by side, from 1, the default, to 64. */
  workers?: number;
  /** Gets skipped rules and failed modules. By default they go to the console. */
  warn?: (message: string) => void;
}

/** A simulated controller, which runs until it is closed. */
export interface Simulation {
  /**
   * Adds a module at `root/<name>`, and returns the function that removes it. Connected clients reconnect.
   *
   * @example
   * simulation.addModule('Tank', { initPhase1: (module) => module.addParameter('level', { kind: 'output' }) });
   */
  addModule(name: string, module: Module, task?: string): () => void;
  /**
   * Opens sockets, and resolves to the address that clients dial.
   *
   * @example
   * const url = await simulation.listen('ws://127.0.0.1:0:0');
   */
  listen(url: string, certificate?: ServerCertificate): Promise<string>;
  close(): Promise<void>;
}

/** @internal */
export const simulatorsBehind = new WeakMap<Simulation, Simulator>();

function wholeNumberOf(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new McxError('INVALID_VALUE', `${name} must be a whole number from ${min} to ${max}, not ${describe(value)}.`);
}

/**
 * Throws INVALID_DEFINITION with every error in the package or the snapshot.
 *
 * @example
 * const simulation = simulate({ package: './my-config', demo: false });
 */
export function simulate(options: SimulationOptions = {}): Simulation {
  const { demo = true, accounts = [], stateFolder, lagMs = 0, workers = 1, warn = console.warn } = options;
  const simulator = new Simulator({
    clock: systemClock,
    frameFormat: 1,
    lagMs: wholeNumberOf('lagMs', lagMs, 0, MAX_LAG_MS),
    workers: wholeNumberOf('workers', workers, 1, MAX_WORKERS),
    setup: readSetup(options),
    demo,
    accounts,
    stateFolder,
    warn,
  });
  const simulation: Simulation = {
    addModule(name, module, task = DEFAULT_TASK) {
      const remove = simulator.addModule({ name, task, create: () => module, failed: ({ message }) => warn(message) });
      return () => {
        remove();
        simulator.dropOrphans();
      };
    },
    listen: (url, certificate) => simulator.listen(url, certificate),
    close: () => simulator.close(),
  };
  simulatorsBehind.set(simulation, simulator);
  return simulation;
}
