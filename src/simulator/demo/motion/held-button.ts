import type { ModuleContext } from '../../module';
import type { ParameterHandle } from '../../parameter';
import { commandsOf } from '../commands';

const LAPSE_SECONDS = 0.5;

/** Tells whether an input is held: it was written true a moment ago. One that has lapsed goes back to false. */
export function heldButton(input: ParameterHandle, module: ModuleContext): () => boolean {
  const nextWrite = commandsOf(input);
  let until: number | undefined;
  return () => {
    const written = nextWrite();
    if (written !== undefined) until = written ? module.time + LAPSE_SECONDS : undefined;
    if (until !== undefined && module.time > until) {
      until = undefined;
      input.set(false);
    }
    return until !== undefined;
  };
}
