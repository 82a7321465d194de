// What a finished search may have taken for granted.

import type { Limits } from "./simulation.js";

export type Assumption = keyof ReturnType<typeof wordings>;

function wordings({ lag }: Limits) {
  return {
    variables: "goroutines share no plain variables, only gochan's channels, locks and contexts",
    operations: `no await but those of gochan's operations lets other code run (switchAt is "operations")`,
    returns:
      "no goroutine runs just as withLock, or another operation that is made of several steps, returns",
    timers:
      lag === 0
        ? "no timer fires while a goroutine can still run (lag is 0)"
        : `no goroutine that can run is held up for more than ${lag} ms (lag)`,
    unfired: "the timers that were still set at the end never fire (see grace)",
    random: "Math.random() gives the one sequence of numbers that was tried",
    external:
      "real I/O gives the same results every time, and finishes only when the goroutines are blocked",
  };
}

export function describe(assumed: ReadonlySet<Assumption>, limits: Limits): string[] {
  return Object.entries(wordings(limits)).flatMap(([key, text]) =>
    assumed.has(key as Assumption) ? [text] : [],
  );
}
