import fc from 'fast-check';
import { runCleanups } from './cleanup';

fc.configureGlobal({ seed: 20_261_220, numRuns: 200 });

export const mochaHooks = { afterEach: runCleanups };
