import type { ParameterInfo } from '../../protocol/messages';
import type { WritePlan } from '../writes';

const rightsOf = ({ paramType, groupId, permissions }: ParameterInfo): string =>
  `${paramType} ${groupId} ${permissions}`;

/**
 * Tells which sets may share a list. The tree gives each parameter's rights, but nothing gives this login's level, so
 * rights count as sufficient once a set under them has been accepted.
 */
export class Acceptance {
  private readonly sufficient = new Set<string>();
  private readonly refused = new Set<ParameterInfo>();

  expected({ kind, spans }: WritePlan): boolean {
    return kind === 'set' && spans.every(({ info }) => this.sufficient.has(rightsOf(info)) && !this.refused.has(info));
  }

  learn({ kind, spans }: WritePlan, accepted: boolean): void {
    if (kind !== 'set') return;
    for (const { info } of spans) {
      if (accepted) {
        this.sufficient.add(rightsOf(info));
        this.refused.delete(info);
      } else this.refused.add(info);
    }
  }
}
