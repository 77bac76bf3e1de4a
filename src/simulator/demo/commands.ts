import type { ParameterHandle } from '../parameter';

/** Gives a command once when it is written, even with the same value as before, or when a force changes it. */
export function commandsOf(input: ParameterHandle): () => number | undefined {
  let [writes, last] = [input.writeCount, input.get()];
  return () => {
    const value = input.get();
    const fresh = input.writeCount !== writes || value !== last;
    [writes, last] = [input.writeCount, value];
    return fresh ? value : undefined;
  };
}
