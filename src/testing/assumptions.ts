// What a search that found nothing may have taken for granted.

import type { Limits } from "./simulator/core/limits.js";

/** The last two have no words of their own. They say more of "timers". */
export type Assumption = keyof ReturnType<typeof wordings> | "shortTimer" | "upTo";

function wordings({ lag }: Limits, hasUpTo: boolean) {
  const except = hasUpTo ? ", except that a declared fake may take as long as its upTo" : "";
  return {
    noChoice:
      "the program met no choice at all, so only one order was tried: it called no fake, and no two goroutines were ready together",
    variables: "goroutines share no plain variables, only gochan's channels, locks and contexts",
    operations: `only declared fakes and gochan's own waits take time (switchAt is "operations")`,
    effects:
      "a fake that is not declared has its effect the moment that it is called, and never fails; to vary that, wrap it in fake()",
    failures: "a declared fake that has no fails option never fails",
    callbacks:
      "a fake that is built on setImmediate, process.nextTick or queueMicrotask answers in the order of its calls; to vary that, use fake()",
    libraries:
      "a call of a library or of Node that does no real I/O, such as an in-memory store's, takes no time; to vary that, wrap it in fake()",
    slowFakes:
      "either all the fakes that are not declared take time, or none does; mixtures were not tried",
    instant:
      "an await of a plain value, of a thenable, or of a promise that had settled earlier takes no time: such awaits were not varied",
    given:
      "an async function that gochan itself awaits, as in withLock or a pipeline, takes no time unless it awaits something or is a declared fake",
    dependencies:
      "a fake that only a dependency awaits takes no time unless it is declared: only Node can tell whose it is",
    returns:
      "no goroutine runs just as withLock, or another operation that is made of several steps, returns",
    hops: "a goroutine is never interrupted as it returns from an async function, or at an await of what is not a fake",
    nativeHops:
      "a goroutine is interrupted as it returns from an async function, or at an await of what is not a fake, only where the event loop would do so on an idle machine",
    timerOrder:
      "timers keep their order, so a fake that waits on a timer takes exactly that long, and two of one delay never change places",
    timers:
      lag === 0
        ? `no timer fires while a goroutine can still run or a fake can still end (lag is 0)${except}`
        : `no goroutine or fake is held up for more than ${lag} ms (lag)${except}`,
    busy: "the program stayed busy, so time passed while it could still run, and it always passed at the same rate",
    unfired: "the timers that were still set at the end never fire (see grace)",
    random: "Math.random() and crypto give the one sequence of numbers that was tried",
    nodeWork:
      "the work that Node did for the program, such as reading a file, crypto or an import, gives the same results every time, takes no time on the clock, and makes its callbacks in the order in which it began",
    network:
      "no connection drops or is cut short by itself, and bytes that are written together arrive together",
    unvaried:
      "the code that ran inside a real call, in a server of this process or as a function given to a client's method, was not varied; to vary it, pass { network: true } in place of external() and externalize()",
    callOrder:
      "a real call never overtakes an earlier one on the same client, as on one connection; to let it, give each caller a view of its own from externalize",
    external:
      "real I/O gives the same results every time, takes no time on the clock, and if it is kept waiting ends only when all else is blocked",
  };
}

/** Only a proof leaves these alone. */
const SAMPLED: Assumption[] = ["given", "returns", "random"];

export function describe(
  assumed: ReadonlySet<Assumption>,
  limits: Limits,
  isSampling: boolean,
): string[] {
  const holding = new Set(assumed);
  if (holding.has("busy")) holding.delete("timers");
  if (isSampling) for (const key of SAMPLED) holding.delete(key);
  if (isSampling && holding.delete("hops")) holding.add("nativeHops");
  return Object.entries(wordings(limits, assumed.has("upTo"))).flatMap(([key, text]) =>
    holding.has(key as Assumption) ? [text] : [],
  );
}
