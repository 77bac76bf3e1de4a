import type { Report } from '../../src/control/fsm/effects';
import type { MachineEvent } from '../../src/fsm/types';
import type { FlowNode } from '../kit/runtime/flow-node';
import type { Message } from '../kit/runtime/host';

/** What the three outputs carry. Each message is a copy of the one that caused it, so none grows in a loop. */
export class Outputs {
  constructor(
    private readonly flow: FlowNode,
    private readonly nested: boolean,
  ) {}

  report(report: Report): void {
    if (report.kind === 'entered') {
      const { from, to, event: name } = report.transition;
      const properties = { payload: to, previous: from ?? null, event: name, ...this.nesting(report.parents) };
      this.flow.send([this.from(report.event, properties), null, null]);
    } else if (report.kind === 'sent') {
      this.flow.send([null, this.from(report.event, { payload: undefined, ...report.message }), null]);
    } else if (report.kind === 'raised') {
      this.notice('error', { ...report.error, state: report.state }, report.event);
    } else if (report.kind === 'failed') {
      // Something went wrong that the definition did not ask for, so Catch hears of it too.
      this.notice('error', { code: report.error.code, message: report.error.message, state: report.state });
      this.flow.report(report.error);
    } else this.notice(report.kind, { event: report.event.name, state: report.state }, report.event);
  }

  resumed(state: string, parents: string[]): void {
    this.flow.send([
      { payload: state, previous: null, event: 'resume', resumed: true, ...this.nesting(parents) },
      null,
      null,
    ]);
  }

  notice(type: string, details: Record<string, unknown>, event?: MachineEvent): void {
    this.flow.send([null, null, this.from(event, { topic: type, payload: { type, ...details } })]);
  }

  private nesting(parents: string[]): Message {
    return this.nested ? { parents } : {};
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
