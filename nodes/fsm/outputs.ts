import type { MachineError, MachineEvent, Transition } from '../../src/fsm/types';
import type { McxError } from '../../src/protocol/errors';
import type { FlowNode } from '../kit/runtime/flow-node';
import type { Message } from '../kit/runtime/host';

/** What the three outputs carry. Each message is a copy of the one that caused it, so none grows in a loop. */
export class Outputs {
  constructor(private readonly flow: FlowNode) {}

  entered({ from, to, event: name }: Transition, event: MachineEvent): void {
    this.flow.send([this.from(event, { payload: to, previous: from ?? null, event: name }), null, null]);
  }

  resumed(state: string): void {
    this.flow.send([{ payload: state, previous: null, event: 'resume', resumed: true }, null, null]);
  }

  sent(properties: Record<string, unknown>, event: MachineEvent | undefined): void {
    this.flow.send([null, this.from(event, { payload: undefined, ...properties }), null]);
  }

  ignored(event: MachineEvent, state: string): void {
    this.notice('ignored', { event: event.name, state }, event);
  }

  timedOut(event: MachineEvent, state: string): void {
    this.notice('timeout', { event: event.name, state }, event);
  }

  raised(error: MachineError, state: string, event: MachineEvent): void {
    this.notice('error', { ...error, state }, event);
  }

  /** Something went wrong that the definition did not ask for, so Catch hears of it too. */
  failed(error: McxError, state: string): void {
    this.notice('error', { code: error.code, message: error.message, state });
    this.flow.report(error);
  }

  notice(type: string, details: Record<string, unknown>, event?: MachineEvent): void {
    this.flow.send([null, null, this.from(event, { topic: type, payload: { type, ...details } })]);
  }

  private from(event: MachineEvent | undefined, properties: Message): Message {
    const { util } = this.flow.host.RED;
    const message: Message = { ...(event?.origin as Message | undefined), ...properties };
    delete message.resumed;
    try {
      return util.cloneMessage(message);
    } catch {
      // The incoming message nests too deep to copy, and the machine's own news matters more.
      return util.cloneMessage(properties);
    }
  }
}
