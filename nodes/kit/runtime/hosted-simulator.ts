import { join } from 'node:path';
import type { Node } from 'node-red';
import { readSetup } from '../../../src/config/setup';
import { McxError, toMcxError } from '../../../src/protocol/errors';
import type { Dialer } from '../../../src/protocol/transport';
import type { Account } from '../../../src/simulator/server/accounts';
import { Simulator, type SimulatorOptions } from '../../../src/simulator/simulator';
import { flowsStarted, NodeIndex, loginOf, type Credentials, type Host, type Settings } from './host';
import { whyUnavailable } from './saved-nodes';
import { fileOf, flagOf, jsonTextOf, systemModeOf, textOf } from './settings';
import { tlsOptionsOf } from './tls-config';

export const simulators = new NodeIndex<HostedSimulator>();

export function simulatorOptionsOf(host: Host, settings: Settings, login: Account): Omit<SimulatorOptions, 'warn'> {
  return {
    clock: host.clock,
    demo: flagOf('demo', settings.demo, true),
    frameFormat: 1,
    accounts: login.username === '' && login.password === '' ? [] : [login],
    setup: readSetup({
      package: fileOf(host, 'package', settings.package),
      snapshot: fileOf(host, 'snapshot', settings.snapshot),
      parameters: jsonTextOf('parameters', settings.parameters),
      linking: jsonTextOf('linking', settings.linking),
      mode: systemModeOf(settings.mode),
    }),
  };
}

/** The simulator behind an `mcx-simulator` node, or the reason why it could not start. */
export class HostedSimulator {
  private readonly outcome: Simulator | McxError;
  private readonly stopListening = flowsStarted.on(() => {
    if (this.outcome instanceof Simulator) this.outcome.dropOrphans();
  });
  private listening: Promise<void> = Promise.resolve();

  constructor(
    private readonly host: Host,
    private readonly node: Node<Credentials>,
    settings: Settings,
  ) {
    try {
      this.outcome = this.start(settings);
      this.listening = this.listen(this.outcome, settings).catch((error: unknown) =>
        node.error(toMcxError(error).message),
      );
    } catch (error) {
      const { code, message } = toMcxError(error);
      this.outcome = new McxError(code, `The simulator did not start. ${message}`);
      node.error(this.outcome.message);
    }
  }

  get simulator(): Simulator {
    if (this.outcome instanceof McxError) throw this.outcome;
    return this.outcome;
  }

  dialer(): Dialer {
    return this.simulator.dialer(this.node.name ? `the simulator ${this.node.name}` : 'the simulator');
  }

  async close(): Promise<void> {
    this.stopListening();
    await this.listening;
    if (this.outcome instanceof Simulator) await this.outcome.close();
  }

  private start(settings: Settings): Simulator {
    const { userDir } = this.host.RED.settings;
    const folder = encodeURIComponent(this.node.id).replaceAll('.', '%2E');
    return new Simulator({
      ...simulatorOptionsOf(this.host, settings, loginOf(this.node)),
      warn: (message) => this.node.warn(message),
      stateFolder: userDir === undefined ? undefined : join(userDir, 'motorcortex', folder),
    });
  }

  private async listen(simulator: Simulator, settings: Settings): Promise<void> {
    const url = textOf('listen', settings.listen).trim();
    if (url === '') return;
    const { cert, key, passphrase } = tlsOptionsOf(this.host, settings.tls);
    this.node.log(`Listening on ${await simulator.listen(url, cert && key ? { cert, key, passphrase } : undefined)}`);
  }
}

/** The simulator that a flow node names. */
export function simulatorOf(host: Host, id: unknown): Simulator {
  const hosted = simulators.find(host, id);
  if (!hosted) throw new McxError('NOT_CONNECTED', whyUnavailable(host, 'simulator', id));
  return hosted.simulator;
}
