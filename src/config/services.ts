import { Fields } from '../support/fields';
import { errorsIn, JsonDocument, type Diagnostic } from '../support/json-document';
import { quote } from '../support/text';
import { readParameterBranch, type UserParameter } from './user-parameters';

export const SERVICES_ROOT = 'root/Services';
export const MAX_SERVICES_LENGTH = 4 * 1024 * 1024;
const MAX_SERVICES = 100;
const MAX_THRESHOLD_US = 86_400_000_000;
/** Those of the vendor's examples. */
const USUAL_THRESHOLDS_US = { high: 1_000_000, tooHigh: 5_000_000 };

export interface Watchdog {
  /** False where it never trips. */
  enabled: boolean;
  /** Whether it waits for its client to switch it on. */
  startsDisabled: boolean;
  warningUs: number;
  errorUs: number;
}

/** A client application that the controller keeps a branch for. */
export interface Service {
  path: string;
  enabled: boolean;
  watchdog: Watchdog;
  parameters: UserParameter[];
}

function watchdogOf(fields: Fields | undefined): Watchdog {
  fields?.expectOnly('Enabled', 'Disabled', 'high', 'tooHigh');
  const threshold = (key: 'high' | 'tooHigh'): number | undefined =>
    fields?.has(key) ? fields.whole(key, 1, MAX_THRESHOLD_US) : USUAL_THRESHOLDS_US[key];
  const [warningUs = 0, errorUs = Infinity] = [threshold('high'), threshold('tooHigh')];
  if (warningUs > errorUs)
    fields?.document.warn(
      fields.path,
      `"high" (${warningUs} µs) is over "tooHigh" (${errorUs} µs), so the stop comes before the warning.`,
    );
  return {
    enabled: fields !== undefined && (fields.flag('Enabled') ?? true),
    startsDisabled: fields?.flag('Disabled') ?? true,
    warningUs,
    errorUs,
  };
}

function serviceOf(entry: Fields, taken: Set<string>): Service {
  // Config is the client's own, and may hold its password.
  const { document } = entry.expectOnly('Name', 'Enabled', 'Config', 'Parameters', 'Watchdog').require('Name');
  const name = entry.text('Name')?.trim();
  const fits = name !== undefined && /^(?!:)[^/\p{Cc}]{1,100}$/u.test(name);
  if (fits && taken.has(name)) document.error(entry.at('Name'), `The service ${quote(name)} is declared twice.`);
  else if (fits) taken.add(name);
  else if (name !== undefined) {
    const rule = 'give 1 to 100 characters with no slash or control character, and no colon first';
    document.error(entry.at('Name'), `${quote(name)} cannot name a service: ${rule}.`);
  }
  // The rest of a nameless entry is still checked, without the name's fault showing again in each path.
  const path = `${SERVICES_ROOT}/${fits ? name : '?'}`;
  const parameters = entry.object('Parameters');
  return {
    path,
    enabled: entry.flag('Enabled') ?? true,
    watchdog: watchdogOf(entry.object('Watchdog')),
    parameters: parameters ? readParameterBranch(parameters, `${path}/serviceParameters`) : [],
  };
}

/** Reads a services/services_config.json. A file with an error gives no services. */
export function readServices(text: string, file: string): { services: Service[]; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { file, maxLength: MAX_SERVICES_LENGTH, anyCase: true });
  const taken = new Set<string>();
  const top = document.value === undefined ? undefined : new Fields(document, document.value);
  const services = top
    ?.expectOnly('Services')
    .require('Services')
    .list('Services', (entry, position) => {
      if (position === MAX_SERVICES) document.error(entry.path, `There may be at most ${MAX_SERVICES} services.`);
      return position < MAX_SERVICES ? [serviceOf(entry, taken)] : [];
    });
  const { diagnostics } = document;
  return { services: services && errorsIn(diagnostics).length === 0 ? services.flat() : [], diagnostics };
}
