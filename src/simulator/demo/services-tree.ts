import { SERVICES_ROOT, type Service } from '../../config/services';
import { infoFromSpec } from '../../protocol/parameter-spec';
import type { Parameter } from '../parameter';
import type { ParameterStore } from '../parameter-store';

export const RESET_ERRORS = `${SERVICES_ROOT}/:fromState/resetErrors`;

/** The paths are those that the vendor's client-app template uses. The types are inferred from what it writes. */
const LEAVES = {
  enableService: 'bool',
  statusWord: 'int32',
  commandWord: 'int32',
  'watchdog/input': 'bool',
  'watchdog/disable': 'bool',
  'watchdog/on_input_change': 'bool',
  'error/serviceErrorCode': 'uint32',
  'error/serviceErrorSubsystem': 'uint32',
  'error/triggerErrorWithLevel': 'int32',
};

export type ServiceLeaf = keyof typeof LEAVES;

/** Adds the leaves that every service has. One that a snapshot has brought keeps its type. */
export function declareServices(store: ParameterStore, services: readonly Service[]): void {
  const declare = (path: string, type: string, kind?: string): Parameter =>
    store.get(path) ?? store.declare(infoFromSpec(path, { type, kind })).parameter;
  if (services.length > 0) declare(RESET_ERRORS, 'bool', 'output');
  for (const { path, enabled, watchdog } of services) {
    for (const [leaf, type] of Object.entries(LEAVES)) declare(`${path}/${leaf}`, type);
    store.require(`${path}/enableService`).set(Number(enabled));
    store.require(`${path}/watchdog/disable`).set(Number(watchdog.startsDisabled));
  }
}
