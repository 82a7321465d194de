// What a search that found nothing may have taken for granted.

import type { Limits } from "./simulator/core/limits.js";

export type Assumption = keyof ReturnType<typeof wordings>;

function wordings({ lag }: Limits) {
  return {
    noChoice:
      "the program met no choice at all, so only one order was tried: it awaited no fake, and no two goroutines were ready together",
    variables: "goroutines share no plain variables, only gochan's channels, locks and contexts",
    operations: `no await but those of gochan's operations takes any time (switchAt is "operations")`,
    slowFakes: "every fake takes some time, or none does; other mixtures were not tried",
    instant:
      "an await of a plain value, of a thenable, or of a promise that had settled earlier takes no time: such awaits were not varied",
    given:
      "an async function that gochan itself awaits, as in withLock or a pipeline, takes no time unless it awaits something",
    dependencies:
      "a fake that only a dependency awaits takes no time: only Node can tell whose it is",
    returns:
      "no goroutine runs just as withLock, or another operation that is made of several steps, returns",
    hops: "no goroutine runs in the moment that another takes to return from an async function, or to await what is not a fake",
    nativeHops:
      "goroutines that overlap as an async function returns, or at an await of what is not a fake, do so only in the order that the event loop gives when each goes on at once",
    timerOrder:
      "timers keep their order, so a fake that waits on a timer takes exactly that long, and two of one delay never change places",
    timers:
      lag === 0
        ? "no timer fires while a goroutine can still run or a fake can still end (lag is 0)"
        : `no goroutine or fake is held up for more than ${lag} ms (lag)`,
    busy: "the program stayed busy, so time passed while it could still run, and it always passed at the same rate",
    unfired: "the timers that were still set at the end never fire (see grace)",
    random: "Math.random() gives the one sequence of numbers that was tried",
    nodeWork:
      "the work that Node did for the program, such as reading a file, crypto or an import, gives the same results every time, takes no time on the clock, and makes its callbacks in the order in which it began",
    callOrder:
      "a real call never overtakes an earlier one on the same client, as on one connection; to let it, give each caller a view of its own from externalize",
    external:
      "real I/O gives the same results every time, takes no time on the clock, and if it is kept waiting ends only when all else is blocked",
  };
}

/** These are worth knowing even of a search that makes no claim to be complete. */
const ALWAYS = new Set(["noChoice", "nodeWork", "callOrder"]);

export function describe(
  assumed: ReadonlySet<Assumption>,
  limits: Limits,
  isComplete: boolean,
): string[] {
  const holds = (key: string) =>
    assumed.has(key as Assumption) && !(key === "timers" && assumed.has("busy"));
  return Object.entries(wordings(limits)).flatMap(([key, text]) =>
    holds(key) && (isComplete || ALWAYS.has(key)) ? [text] : [],
  );
}
