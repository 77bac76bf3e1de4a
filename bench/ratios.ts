import type { Result } from './job';

export interface Row {
  what: string;
  figure: string;
  target: string;
  met: boolean;
}

const ROUNDS = 3;
/** Node needs this long to finish compiling, and to clear up after Node-RED's start. */
export const WARM_UP_S = 14;
export const SECONDS = 8;
export const BRIEF_WARM_UP_S = 3;

export const median = (numbers: number[]): number => numbers.toSorted((a, b) => a - b)[numbers.length >> 1] ?? NaN;
export const round = (number: number): string => Number(number.toPrecision(3)).toLocaleString('en');
export const perFrameUs = ({ cpuSeconds, count }: Result): number => (cpuSeconds / count) * 1e6;
export const perSecond = ({ count, seconds }: Result): number => count / seconds;
export const lostIn = (results: Result[]): number => results.reduce((sum, { lost }) => sum + lost, 0);

export function checked(result: Result): Result {
  if (result.wrong !== 0 || result.count === 0)
    throw new Error(`A contender gave wrong results: ${JSON.stringify(result)}`);
  return result;
}

/** The contenders take turns, so that a slow spell of the machine falls on all alike. */
export async function inTurns<Name extends string>(
  contenders: Record<Name, () => Promise<Result>>,
): Promise<Record<Name, Result[]>> {
  const results = Object.entries<() => Promise<Result>>(contenders).map(([name, run]) => ({
    name,
    run,
    runs: [] as Result[],
  }));
  for (let turn = 0; turn < ROUNDS; turn++) for (const { run, runs } of results) runs.push(checked(await run()));
  return Object.fromEntries(results.map(({ name, runs }) => [name, runs])) as Record<Name, Result[]>;
}

export function ratio(
  what: string,
  [figure, other]: [number, number],
  unit: string,
  bound: 'at most' | 'at least',
  limit: number,
): Row {
  const met = bound === 'at most' ? figure / other <= limit : figure / other >= limit;
  return {
    what,
    figure: `${round(figure / other)}× (${round(figure)} against ${round(other)} ${unit})`,
    target: `${bound} ${limit}×`,
    met,
  };
}
