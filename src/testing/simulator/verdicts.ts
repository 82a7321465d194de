// The failures that the simulator itself detects.

import { isFake } from "../../runtime/host.js";
import { causeOf, isFed, lockCycle } from "../../trace/causes.js";
import { placeOfError } from "../../trace/call-site.js";
import { title } from "../../trace/explain.js";
import type { BlockedWait, Goroutine } from "../../trace/recorder.js";
import { describeThrown } from "../../trace/preview.js";
import type { Adrift, Failure } from "../report.js";
import type { Simulation } from "./simulation.js";

const DECLARE = "Wrap real I/O in external(), or replace it with an async fake.";

/** Nothing can run, and the clock has nowhere to go. Undefined if that is as it should be. */
export function atRest(simulation: Simulation): Failure | undefined {
  const { clock, limits, realWork, returnedAt } = simulation;
  const returned = returnedAt !== undefined;
  if (clock.nextAlarm < Infinity) simulation.assumed.add("unfired");
  if (returned && (limits.leaks === "ignore" || simulation.isDeserted)) return undefined;

  const adrift = adriftIn(simulation);
  if (adrift.length > 0 && realWork.size > 0) {
    const summary = "the program waits for real I/O, which the simulation cannot see";
    return { kind: "nondeterminism", summary, adrift };
  }
  if (adrift.length > 0 && waitsForFakeTimer(simulation)) {
    return {
      kind: "nondeterminism",
      summary:
        "the program waits for one of the test's fake timers, which a simulation cannot advance",
      adrift,
      advice: ["Turn the fake timers off: a simulation has its own clock."],
    };
  }
  return returned ? leak(simulation, adrift) : deadlock(simulation, adrift);
}

function deadlock({ recorder }: Simulation, adrift: Adrift[]): Failure {
  const blocked = [...recorder.blocked.values()];
  if (blocked.length === 0) {
    const summary = "the program awaits a plain promise that nothing settles";
    const advice = [
      `If that promise stands for real I/O, the simulation cannot see it.\n${DECLARE}`,
    ];
    return { kind: "deadlock", summary, adrift, blamesAdrift: true, advice };
  }
  const summary =
    causeOf(blocked, recorder) ?? "the program has not returned, and no goroutine can go on";
  return { kind: "deadlock", summary, adrift, advice: outsideAdvice(blocked) };
}

function leak({ clock, limits, recorder }: Simulation, adrift: Adrift[]): Failure {
  const blocked = [...recorder.blocked.values()];
  const count = blocked.length + adrift.length;
  const timed = new Set([...clock.pending].map(({ goroutine }) => goroutine));
  const onlySleeps =
    clock.pending.size > 0 &&
    adrift.every(({ goroutine }) => timed.has(goroutine)) &&
    blocked.every(
      ({ event, subjects }) =>
        event.operation === "sleep" || subjects.some(({ kind }) => kind === "timer"),
    );
  const stopped = limits.grace > 0 ? `${limits.grace} ms after` : "when";
  const needed = Math.ceil(clock.nextAlarm - clock.elapsed);
  return {
    kind: "leak",
    summary: `the program returned, but ${count === 1 ? "1 wait is" : `${count} waits are`} still blocked`,
    explanation: onlySleeps
      ? `the clock stopped ${stopped} the program returned, and the next timer was ${needed} ms away`
      : causeOf(blocked, recorder),
    adrift,
    blamesAdrift: true,
    advice: [
      onlySleeps
        ? "Wait for the sleepers or cancel them. To let the clock run on, pass { grace: ms }."
        : 'End each one before returning: close its channel, cancel its context or wait for it.\nIf it is meant to stay, pass { leaks: "ignore" }.',
      ...outsideAdvice(blocked),
    ],
  };
}

/** The run has reached `maxSteps`. */
export function outOfSteps(simulation: Simulation): Failure {
  const { alive, clock, limits, pace, recorder, turns, waits } = simulation;
  const isOld = (step: number) => step < turns / 2;
  const stuck = [...recorder.blocked].flatMap(([wait, blocked]) =>
    isOld(waits.get(wait)!.madeIn) ? [blocked] : [],
  );
  const isActive = (goroutine: Goroutine) => !isOld(alive.get(goroutine) ?? 0);
  const active = [...alive.keys()].filter(isActive);
  const starved = stuck.filter((blocked) => !isFed(blocked, isActive));

  // Only timers keep it going, main is among those left behind, and no long timer is yet to fire.
  const isHeartbeat =
    !isOld(pace.restedIn) &&
    simulation.returnedAt === undefined &&
    (active[0]?.id !== 1 || stuck.some(({ goroutine }) => goroutine.id === 1)) &&
    ![...clock.pending].some(({ madeIn }) => isOld(madeIn));
  if (isHeartbeat && starved.length > 0) {
    const names = active.slice(0, 3).map(({ id, name }) => title(id, name));
    const ticking = names.length > 0 ? `, in ${names.join(" and ")}` : "";
    return {
      kind: "deadlock",
      summary:
        causeOf(starved, recorder) ?? "the program has not returned, and its waits never end",
      explanation: `only timers still fire${ticking}, and have for ${clock.elapsed - starved.at(-1)!.event.time} virtual ms`,
      advice: ["If one of those is meant to end the waits later still, raise maxSteps."],
    };
  }
  return {
    kind: "livelock",
    summary: `the program is still running after ${limits.maxSteps} steps`,
    explanation: lockCycle(stuck),
    advice: ["Look for a loop that never ends. If the run is just long, raise maxSteps."],
  };
}

export function unawaited(cause: unknown): Failure {
  const place = placeOfError(cause);
  return {
    kind: "error",
    summary: `nobody awaited a promise that rejected with ${describeThrown(cause)}`,
    explanation: place && `that error was made at ${place}`,
    cause,
  };
}

export function unrepeatable(summary: string, original: Failure | undefined): Failure {
  return {
    kind: "nondeterminism",
    summary: `the program does not replay the same way: ${summary}`,
    cause: original?.cause,
    explanation: original && `the failure was ${original.kind}: ${original.summary}`,
    advice: [
      "Something besides the schedule steers it. Look for state that one run leaves for the next,\nrandom numbers from crypto, and real I/O.",
    ],
  };
}

/** Real I/O can be the cause of any failure, so a report says what is known of it. */
export function withRealWork(failure: Failure, { realWork, externals }: Simulation): Failure {
  if (realWork.size === 0 || externals.count > 0) return failure;
  const advice = `The program began real work that has not finished (${[...realWork].join(", ")}).\n${DECLARE}`;
  return { ...failure, advice: [...(failure.advice ?? []), advice] };
}

function outsideAdvice(blocked: BlockedWait[]): string[] {
  if (!blocked.some(({ subjects }) => subjects.some(({ isOutside }) => isOutside))) return [];
  return ["Make channels, timers and contexts inside the program, or wait in external(() => …)."];
}

/** The goroutines that are left on a plain promise, each at its innermost `await`. */
function adriftIn({ alive, awaits, waits }: Simulation): Adrift[] {
  const adrift = new Map<Goroutine, Adrift & { step: number }>();
  for (const goroutine of alive.keys()) {
    adrift.set(goroutine, { goroutine, site: goroutine.site, step: 0 });
  }
  for (const { goroutine } of waits.values()) adrift.delete(goroutine);
  for (const reaction of awaits.waiting) {
    const known = adrift.get(reaction.goroutine);
    if (known && reaction.step > known.step) adrift.set(reaction.goroutine, reaction);
  }
  return [...adrift.values()];
}

/** A fake that was turned on inside the program, or that a module kept when it was imported. */
function waitsForFakeTimer({ fakeTimers }: Simulation): boolean {
  return isFake(setTimeout) && countFakeTimers() !== fakeTimers;
}

/** Not a number where the fake does not say. */
export function countFakeTimers(): number {
  if (!isFake(setTimeout)) return 0;
  return (setTimeout as { clock?: { countTimers?(): number } }).clock?.countTimers?.() ?? NaN;
}
