// What to call, and who calls it. fast-check generates this, and shrinks it.

import { type Arbitrary, boolean, oneof, option, record, tuple } from "fast-check";

export interface Call {
  readonly method: string;
  readonly args: readonly unknown[];
}

export interface Scenario {
  /** These calls, in turn, bring the subject into some state. */
  readonly before: readonly Call[];
  /** Each caller makes its calls in turn, while the others make theirs. */
  readonly callers: readonly (readonly Call[])[];
  /** These, in turn again, show what state the callers have left. */
  readonly after: readonly Call[];
  /** Whether others may run between a return and the same caller's next call. A bug can need either. */
  readonly pauses: boolean;
}

export type Methods = Record<string, readonly Arbitrary<unknown>[]>;

const MOST_BEFORE = 2;
const MOST_AFTER = 3;

const times = <T>(count: number, item: T) => new Array<T>(count).fill(item);

export function scenarioOf(methods: Methods, callers: number, calls: number): Arbitrary<Scenario> {
  const call = oneof(
    ...Object.entries(methods).map(([method, args]) =>
      tuple(...args).map((args): Call => ({ method, args })),
    ),
  );
  // Each place in a list is left out one time in `freq`. An `array` would mostly be too short to race.
  const upTo = (count: number, freq: number) =>
    tuple(...times(count, option(call, { freq }))).map((some) =>
      some.filter((each) => each !== null),
    );
  return record({
    before: upTo(MOST_BEFORE, 2),
    callers: tuple(...times(callers, upTo(calls, 5))),
    after: upTo(MOST_AFTER, 2),
    pauses: boolean(),
  });
}

export const everyCall = ({ before, callers, after }: Scenario): Call[] =>
  [before, ...callers, after].flat();

export function isSameCall(a: Call, b: Call): boolean {
  return a.method === b.method && a.args.every((arg, i) => Object.is(arg, b.args[i]));
}
