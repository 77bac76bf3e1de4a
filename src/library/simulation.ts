import { readSetup, type SetupSources } from '../config/setup';
import { DEFAULT_TASK } from '../simulator/application';
import type { Module } from '../simulator/module';
import type { Account } from '../simulator/server/accounts';
import type { ServerCertificate } from '../simulator/server/listener';
import { Simulator } from '../simulator/simulator';
import { systemClock } from '../support/clock';

export interface SimulationOptions extends SetupSources {
  /** Runs the standard application. True by default. */
  demo?: boolean;
  /** With none, login is disabled. */
  accounts?: readonly Account[];
  /** Where saved and persistent values are kept. By default they last until `close`. */
  stateFolder?: string;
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

/**
 * Throws INVALID_DEFINITION with every error in the package or the snapshot.
 *
 * @example
 * const simulation = simulate({ package: './my-config', demo: false });
 */
export function simulate(options: SimulationOptions = {}): Simulation {
  const { demo = true, accounts = [], stateFolder, warn = console.warn } = options;
  const simulator = new Simulator({
    clock: systemClock,
    frameFormat: 1,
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
