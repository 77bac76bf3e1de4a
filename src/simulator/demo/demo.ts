import type { McxError } from '../../protocol/errors';
import { DEFAULT_TASK, type ModuleEntry } from '../application';
import { signalGenerators } from './signal-generator';
import { testInputs } from './test-inputs';

/** The standard application. */
export function demoModules(failed: (error: McxError) => void): ModuleEntry[] {
  return [
    { name: 'Control', task: DEFAULT_TASK, create: testInputs, failed },
    { name: 'SignalGenerators', task: DEFAULT_TASK, create: signalGenerators, failed },
  ];
}
