// The failures that the simulator itself detects.

import { placeOfError } from "../../../trace/call-site.js";
import { causeOf, isFed, lockCycle } from "../../../trace/causes.js";
import { laneOf, title } from "../../../trace/lane.js";
import { describeThrown } from "../../../trace/preview.js";
import type { BlockedWait, Goroutine } from "../../../trace/recorder.js";
import type { Failure, StuckAwait } from "../../report.js";
import type { Execution } from "./execution.js";
import type { Goroutines } from "./goroutines.js";

const NEVER_SETTLES = "the program awaits a plain promise that nothing settles";

/** Nothing can run, and the clock has nowhere to go. Undefined if that is as it should be. */
export function atRest(
  run: Execution,
  goroutines: Goroutines,
  stuckAwaits: () => StuckAwait[],
): Failure | undefined {
  if (run.clock.nextAlarm < Infinity) run.assumed.add("unfired");
  if (run.returnedAt === undefined) return deadlock(run, stuckAwaits());
  return run.limits.leaks === "ignore" || goroutines.isDeserted
    ? undefined
    : leak(run, stuckAwaits());
}

function deadlock({ recorder }: Execution, stuckAwaits: StuckAwait[]): Failure {
  const blocked = [...recorder.blocked.values()];
  if (blocked.length === 0) {
    return { kind: "deadlock", summary: NEVER_SETTLES, stuckAwaits, blamesAwaits: true };
  }
  const summary =
    causeOf(blocked, recorder) ?? "the program has not returned, and no goroutine can go on";
  return { kind: "deadlock", summary, stuckAwaits, advice: outsideAdvice(blocked) };
}

function leak({ clock, limits, recorder }: Execution, stuckAwaits: StuckAwait[]): Failure {
  const blocked = [...recorder.blocked.values()];
  const count = blocked.length + stuckAwaits.length;
  const timed = new Set([...clock.pending].map(({ goroutine }) => goroutine));
  const onlySleeps =
    clock.pending.size > 0 &&
    stuckAwaits.every(({ goroutine }) => timed.has(goroutine)) &&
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
    stuckAwaits,
    blamesAwaits: true,
    advice: [
      onlySleeps
        ? "Wait for the sleepers or cancel them. To let the clock run on, pass { grace: ms }."
        : 'End each one before returning: close its channel, cancel its context or wait for it.\nIf it is meant to stay, pass { leaks: "ignore" }.',
      ...outsideAdvice(blocked),
    ],
  };
}

/** The run has reached `maxSteps`. */
export function outOfSteps(
  run: Execution,
  { alive, waits }: Goroutines,
  awaits: StuckAwait[],
): Failure {
  const { clock, context, cpu, limits, recorder } = run;
  const isOld = (step: number) => step < context.step / 2;
  const stuck = [...recorder.blocked].flatMap(([wait, blocked]) =>
    isOld(waits.get(wait)!.madeIn) ? [blocked] : [],
  );
  const isActive = (goroutine: Goroutine) => !isOld(alive.get(goroutine) ?? 0);
  const active = [...alive.keys()].filter(isActive);
  const starved = stuck.filter((blocked) => !isFed(blocked, isActive));
  const stuckAwaits = awaits.filter(
    ({ goroutine, since = Infinity }) => !isActive(goroutine) || isOld(since),
  );

  // Only timers keep it going, main is among those left behind, and no long timer is yet to fire.
  const isHeartbeat =
    !isOld(cpu.restedIn) &&
    run.returnedAt === undefined &&
    (active[0]?.id !== 1 ||
      [...stuck, ...stuckAwaits].some(({ goroutine }) => goroutine.id === 1)) &&
    ![...clock.pending].some(({ madeIn }) => isOld(madeIn));
  if (isHeartbeat && (starved.length > 0 || stuckAwaits[0]?.goroutine.id === 1)) {
    const names = active.slice(0, 3).map((goroutine) => title(laneOf(goroutine)));
    const ticking = names.length > 0 ? `, in ${names.join(" and ")}` : "";
    const otherwise =
      starved.length > 0 ? "the program has not returned, and its waits never end" : NEVER_SETTLES;
    return {
      kind: "deadlock",
      summary: causeOf(starved, recorder) ?? otherwise,
      explanation: `only timers still fire${ticking}, and have for ${clock.elapsed - (starved.at(-1)?.event.time ?? 0)} virtual ms`,
      stuckAwaits,
      blamesAwaits: starved.length === 0,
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

function outsideAdvice(blocked: BlockedWait[]): string[] {
  if (!blocked.some(({ subjects }) => subjects.some(({ isOutside }) => isOutside))) return [];
  return ["Make channels, timers and contexts inside the program, or wait in external(() => …)."];
}
