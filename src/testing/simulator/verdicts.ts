// The failures that the simulator itself detects.

import { isFakeTimer, node } from "../../runtime/host.js";
import { type CallSite, placeOfError } from "../../trace/call-site.js";
import { causeOf, isFed, lockCycle } from "../../trace/causes.js";
import { byLane, laneOf, title } from "../../trace/lane.js";
import { describeThrown } from "../../trace/preview.js";
import type { BlockedWait, Goroutine, Recorder } from "../../trace/recorder.js";
import type { Adrift, Failure } from "../report.js";
import type { Assumption } from "./assumptions.js";
import type { Awaits } from "./awaits.js";
import type { Externals } from "./externals.js";
import type { Goroutines } from "./goroutines.js";
import type { Limits } from "./limits.js";
import type { Lineage, Origin } from "./lineage.js";
import type { NodeWork } from "./node-work.js";
import type { Pace } from "./pace.js";
import { hasHooks } from "./platform/hooks.js";
import type { VirtualClock } from "./virtual-clock.js";

/** What a verdict looks at. */
export interface Scene {
  readonly limits: Limits;
  readonly recorder: Recorder;
  readonly lineage: Pick<Lineage, "step">;
  readonly assumed: Set<Assumption>;
  readonly returnedAt: number | undefined;
  readonly fakeTimers: number;
  readonly clock: VirtualClock;
  readonly pace: Pace;
  readonly work: NodeWork;
  readonly awaits: Pick<Awaits, "waiting">;
  readonly externals: Externals;
  readonly goroutines: Goroutines;
}

const DECLARE = `Declare the client once, outside the program, with the methods that go to the server:
  const db = externalize(client, "query");
Or declare the one call: await external(() => client.query(…))`;

/** Nothing can run, and the clock has nowhere to go. Undefined if that is as it should be. */
export function atRest(scene: Scene): Failure | undefined {
  const { assumed, clock, externals, goroutines, limits, returnedAt, work } = scene;
  const returned = returnedAt !== undefined;
  if (clock.nextAlarm < Infinity) assumed.add("unfired");
  const isDeserted = goroutines.alive.size + goroutines.waits.size === 0;
  if (returned && limits.leaks === "ignore") return undefined;
  if (returned && isDeserted) return unreleased(scene);

  const adrift = adriftIn(scene);
  if (externals.open.length > 0) {
    const calls = externals.open.map(
      ({ name, result }) => `${name} (${result.site?.place ?? "?"})`,
    );
    const summary = `nothing else can run, and the server has not answered ${calls.join(" or ")}`;
    const advice = ["Look for a lock or a pooled connection that is never given back."];
    return { kind: "deadlock", summary, adrift, advice };
  }
  if (work.socket && (adrift.length > 0 || !returned)) return undeclared(scene);
  if (adrift.length > 0 && waitsForFakeTimer(scene)) {
    return {
      kind: "nondeterminism",
      summary:
        "the program waits for one of the test's fake timers, which a simulation cannot advance",
      adrift,
      advice: ["Turn the fake timers off: a simulation has its own clock."],
    };
  }
  return returned ? leak(scene, adrift) : deadlock(scene, adrift);
}

function deadlock({ recorder }: Scene, adrift: Adrift[]): Failure {
  const blocked = [...recorder.blocked.values()];
  if (blocked.length > 0) {
    const summary =
      causeOf(blocked, recorder) ?? "the program has not returned, and no goroutine can go on";
    return { kind: "deadlock", summary, adrift, advice: outsideAdvice(blocked) };
  }
  const summary = "the program awaits a plain promise that nothing settles";
  const failure = { kind: "deadlock", summary, adrift, blamesAdrift: true } as const;
  // A client that is still connecting, or a subscriber, waits without having written anything.
  const hasSockets = node?.getActiveResourcesInfo().some((kind) => /TCPSocket|Connect/.test(kind));
  if (!hasSockets && hasHooks) return failure;
  const hedged = hasSockets ? `${summary}, unless it may be real I/O on an open socket` : summary;
  return {
    ...failure,
    summary: hedged,
    advice: [`If it is real I/O, it is not declared. ${DECLARE}`],
  };
}

/** The program waits on a socket. */
export function undeclared(scene: Scene): Failure {
  const place = scene.work.socket!.site.place;
  return {
    kind: "nondeterminism",
    summary: "the program may be waiting for real I/O on a socket, which has to be declared",
    explanation: place && `it used the socket at ${place}`,
    adrift: adriftIn(scene),
    advice: [DECLARE],
  };
}

/** A socket can be the cause of any failure, and most likely is if a timeout has fired since. */
export function withSocket(failure: Failure, scene: Scene): Failure {
  const { socket } = scene.work;
  if (!socket || failure.advice?.includes(DECLARE)) return failure;
  if (scene.clock.elapsed > socket.time) {
    const explanation = `meanwhile the clock ran on, and it ended in ${failure.kind}: ${failure.summary}`;
    const { summary, advice } = undeclared(scene);
    return { ...failure, kind: "nondeterminism", summary, explanation, advice };
  }
  const advice = `The program used a socket that is not declared. ${DECLARE}`;
  return { ...failure, advice: [...(failure.advice ?? []), advice] };
}

function unreleased({ externals }: Scene): Failure | undefined {
  const sites = [...externals.loans.out.values()];
  if (sites.length === 0) return undefined;
  return {
    kind: "leak",
    summary: "the program returned, but has not given a connection back to its pool",
    explanation: sites[0]?.place && `it was taken at ${sites[0].place}`,
    advice: ['Release it in a finally block. If it is meant to stay, pass { leaks: "ignore" }.'],
  };
}

function leak({ clock, limits, recorder }: Scene, adrift: Adrift[]): Failure {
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
export function outOfSteps(scene: Scene): Failure {
  const { clock, limits, lineage, pace, recorder } = scene;
  const { alive, waits } = scene.goroutines;
  const isOld = (step: number) => step < lineage.step / 2;
  const stuck = [...recorder.blocked].flatMap(([wait, blocked]) =>
    isOld(waits.get(wait)!.madeIn) ? [blocked] : [],
  );
  const isActive = (goroutine: Goroutine) => !isOld(alive.get(goroutine) ?? 0);
  const active = [...alive.keys()].filter(isActive);
  const starved = stuck.filter((blocked) => !isFed(blocked, isActive));

  // Only timers keep it going, main is among those left behind, and no long timer is yet to fire.
  const isHeartbeat =
    !isOld(pace.restedIn) &&
    scene.returnedAt === undefined &&
    (active[0]?.id !== 1 || stuck.some(({ goroutine }) => goroutine.id === 1)) &&
    ![...clock.pending].some(({ madeIn }) => isOld(madeIn));
  const adrift = adriftIn(scene).filter(({ goroutine }) => !isActive(goroutine));
  if (isHeartbeat && (starved.length > 0 || adrift[0]?.goroutine.id === 1)) {
    const names = active.slice(0, 3).map((goroutine) => title(laneOf(goroutine)));
    const ticking = names.length > 0 ? `, in ${names.join(" and ")}` : "";
    const otherwise =
      starved.length > 0
        ? "the program has not returned, and its waits never end"
        : "the program awaits a plain promise that nothing settles";
    return {
      kind: "deadlock",
      summary: causeOf(starved, recorder) ?? otherwise,
      explanation: `only timers still fire${ticking}, and have for ${clock.elapsed - (starved.at(-1)?.event.time ?? 0)} virtual ms`,
      adrift,
      blamesAdrift: starved.length === 0,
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

export function spinning(site: CallSite): Failure {
  return {
    kind: "livelock",
    summary: "ticks or microtasks queue each other without end, so the event loop never turns",
    explanation: site.place && `one of them is at ${site.place}`,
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

function outsideAdvice(blocked: BlockedWait[]): string[] {
  if (!blocked.some(({ subjects }) => subjects.some(({ isOutside }) => isOutside))) return [];
  return ["Make channels, timers and contexts inside the program, or wait in external(() => …)."];
}

/** What is left on a plain promise: each goroutine or branch, at the user's innermost `await`. */
function adriftIn({ awaits, goroutines: { alive, waits } }: Scene): Adrift[] {
  const blocked = new Set<unknown>();
  for (const { goroutine, owner } of waits.values()) blocked.add(owner.branch ?? goroutine);
  const lanes = new Map<object, Origin[]>();
  for (const origin of awaits.waiting) {
    const lane = origin.branch ?? origin.goroutine;
    if (!alive.has(origin.goroutine) || blocked.has(lane) || origin.role === "combined") continue;
    if (origin.site!.isUsers && !lanes.get(lane)?.push(origin)) lanes.set(lane, [origin]);
  }
  const stuck = [...lanes.values()].flatMap(innermost);

  // One that only waits for its branches has nothing to add. Of one that has no places, only its start is known.
  const forked = new Set(stuck.flatMap(({ goroutine, branch }) => (branch ? goroutine : [])));
  for (const { goroutine } of waits.values()) forked.add(goroutine);
  const adrift: Adrift[] = stuck.flatMap(({ goroutine, branch, site, parent }) =>
    branch || !forked.has(goroutine) ? { goroutine, branch, site, made: parent?.site } : [],
  );
  for (const goroutine of alive.keys()) {
    if (!forked.has(goroutine) && !lanes.has(goroutine)) {
      adrift.push({ goroutine, site: goroutine.site });
    }
  }
  const lane = ({ goroutine, branch }: Adrift) => branch ?? laneOf(goroutine);
  return adrift.sort((a, b) => byLane(lane(a), lane(b)));
}

/** Of one lane's awaits, those that are not just waiting for another of them. */
function innermost(awaits: Origin[]): Origin[] {
  const isLeaf = ({ site, parent }: Origin) =>
    site!.isDirect &&
    parent?.caller !== undefined &&
    !parent.parent &&
    parent.role !== "combined" &&
    (parent.caller.isBuiltin || parent.caller.author !== "user");
  const leaves = new Map(awaits.filter(isLeaf).map((origin) => [origin.site!.place, origin]));
  // Where it is not known who made a promise, the innermost is the first that the last job made.
  const { job } = awaits.at(-1)!;
  return leaves.size > 0 ? [...leaves.values()] : [awaits.find((origin) => origin.job === job)!];
}

/** A fake that was turned on inside the program, or that a module kept when it was imported. */
function waitsForFakeTimer({ fakeTimers }: Scene): boolean {
  return isFakeTimer(setTimeout) && countFakeTimers() !== fakeTimers;
}

/** Not a number where the fake does not say. */
export function countFakeTimers(): number {
  if (!isFakeTimer(setTimeout)) return 0;
  return (setTimeout as { clock?: { countTimers?(): number } }).clock?.countTimers?.() ?? NaN;
}
