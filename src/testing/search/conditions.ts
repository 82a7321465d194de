// Says what a failing schedule does that the plain event loop does not: what has to be slow, and
// what has to go first.

import type { CallSite } from "../../trace/call-site.js";
import { fileAndLine, inShort, shortPlace } from "../../trace/format-trace.js";
import { laneName, laneOf } from "../../trace/lane.js";
import type { Delay } from "../../trace/recorder.js";
import { sites, type TraceEvent } from "../../trace/trace.js";
import { type Decision, NATIVE } from "../simulator/core/choices.js";
import type { Task } from "../simulator/core/run-queue.js";

const MOST_SHOWN = 5;
const BEGINNINGS = new Set(["delay", "call"]);

const NEVER_SLOW = `If that can never take time, because it does no I/O, make the function synchronous; or pass
{ switchAt: "operations" }, and declare the fakes that can with fake().`;
const NO_FLUSH =
  "A fake can outlast an immediate, as I/O can. To wait for every fake, use settle().";

export interface Evidence {
  readonly decisions: readonly Decision[];
  readonly delays: readonly Delay[];
  readonly events: readonly TraceEvent[];
}

export function describeConditions({ decisions, delays, events }: Evidence): string {
  const slow = delays.filter((delay) => delay.kind !== "result" || wasOvertaken(delay, events));
  const needs = [
    ...events.flatMap((event) => describeFailure(event) ?? []),
    ...new Set(
      slow.map((delay) => (isDeclared(delay) ? describeLateCall : describeDelay)(delay, events)),
    ),
  ];
  const involved = [
    ...slow.flatMap((delay) => [sites.get(delay.began), siteOfRival(delay, events)]),
    ...decisions.map(({ site }) => site),
  ];
  const routes = involved.flatMap((site) =>
    site?.isOwn && site.dependency
      ? [`${shortPlace(site)} is reached through ${site.dependency}`]
      : [],
  );
  const others = decisions.flatMap((decision) => {
    const words = describeDecision(decision);
    return words ? [`before step ${decision.events + 1}: ${words}`] : [];
  });
  return [
    needs.length === 1 && `It fails when ${needs[0]}.`,
    needs.length > 1 && `It fails when all of these hold:\n${list(needs)}`,
    others.length > 0 &&
      `${needs.length > 0 ? "It also leaves" : "It leaves"} a passing schedule here:\n${list(others)}`,
    list([...new Set(routes)]),
  ]
    .filter(Boolean)
    .join("\n");
}

/** What to do if the delay that a failure needs cannot happen. */
export function adviceOn({ delays, events }: Evidence): string[] {
  const isFlush = (event: TraceEvent) => event.action === "immediate" && sites.get(event)?.isDirect;
  const outlasts = (delay: Delay) =>
    delay.kind !== "result" && meanwhile(delay, events).some(isFlush);
  return [
    ...(delays.some(outlasts) ? [NO_FLUSH] : []),
    ...(delays.some(({ kind }) => kind === "fake") ? [NEVER_SLOW] : []),
  ];
}

function list(lines: string[]): string {
  const more = lines.length > MOST_SHOWN ? [`and ${lines.length - MOST_SHOWN} more`] : [];
  return [...lines.slice(0, MOST_SHOWN), ...more].map((line) => `  ${line}`).join("\n");
}

function where(site: CallSite | undefined): string {
  const place = shortPlace(site);
  return site?.name ? `in \`${site.name}\` (${place})` : place ? `at ${place}` : "";
}

const meanwhile = ({ began, ended }: Delay, events: readonly TraceEvent[]) =>
  events.slice(began.step, ended && ended.step - 1);

/** The last thing that the user's code did while it was delayed. */
function rivalOf(delay: Delay, events: readonly TraceEvent[]): TraceEvent | undefined {
  const isRival = (event: TraceEvent) => !BEGINNINGS.has(event.action) && sites.get(event)?.isOwn;
  return meanwhile(delay, events).filter(isRival).at(-1);
}

function siteOfRival(delay: Delay, events: readonly TraceEvent[]): CallSite | undefined {
  const rival = rivalOf(delay, events);
  return rival && sites.get(rival);
}

/** Real I/O always takes time. It is worth a word only if a later call got its result first. */
function wasOvertaken(delay: Delay, events: readonly TraceEvent[]): boolean {
  return meanwhile(delay, events).some(({ since }) => since! > delay.began.step);
}

/** Undefined if the clock did not move meanwhile. */
function timeTaken(delay: Delay, events: readonly TraceEvent[]): number | undefined {
  const lapse = meanwhile(delay, events)
    .filter(({ action }) => action === "clock")
    .at(-1);
  return lapse && lapse.time - delay.began.time;
}

const isDeclared = ({ kind }: Delay) => kind === "effect" || kind === "reply";

function calledAt(...calls: TraceEvent[]): string {
  const places = [...new Set(calls.map(fileAndLine).filter(Boolean))];
  return places.length > 0 ? ` (called at ${places.join(" and ")})` : "";
}

function describeFailure(event: TraceEvent): string | undefined {
  if (event.action !== "lost" && event.action !== "refused") return undefined;
  const how =
    event.action === "lost"
      ? "takes effect, and its reply is lost"
      : "fails before it takes effect";
  return `\`${event.value!.replace(/\(.*/s, "")}\` ${how}${calledAt(event)}`;
}

/** A declared fake has a name, and so has the call that overtakes it. */
function describeLateCall(delay: Delay, events: readonly TraceEvent[]): string {
  const { began, ended, kind } = delay;
  const call = `\`${began.value}\``;
  const ms = timeTaken(delay, events);
  if (ms !== undefined) {
    return `${call} takes ${ms} ms or more, so that a timer fires first${calledAt(began)}`;
  }

  const happens = kind === "effect" ? `${call} takes effect` : `the reply of ${call} comes`;
  const rival = meanwhile(delay, events)
    .filter(({ action }) => action === "effect" || action === "reply")
    .at(-1);
  if (rival) {
    const whose = rival.value === began.value ? "another " : "";
    const what =
      rival.action === "reply"
        ? `the reply of ${whose}\`${rival.value}\``
        : `${whose}\`${rival.value}\``;
    return `${happens} after ${what}${calledAt(began, rival)}`;
  }
  const last = ended && rivalOf(delay, events);
  const when = last ? `after ${laneName(last)} has reached ${fileAndLine(last)}` : "late";
  return `${happens} ${when}${calledAt(began)}`;
}

function describeDelay(delay: Delay, events: readonly TraceEvent[]): string {
  const { began, ended, isAwaited } = delay;
  const site = sites.get(began);
  const noun = delay.kind === "result" ? "I/O" : isAwaited ? "await" : "fake";
  const subject = `the ${noun} ${where(site)}`.trim();
  const ms = timeTaken(delay, events);
  if (ms !== undefined) return `${subject} takes ${ms} ms or more, so that a timer fires first`;
  if (!ended) return `${subject} has not ended by then`;

  const last = rivalOf(delay, events);
  if (!last) return `${subject} takes any time at all`;
  const other = sites.get(last);
  if (last.action === "immediate") {
    return `${subject} ends after the immediate ${where(other)}`;
  }
  if (last.action !== "resume") {
    return `${subject} ends after ${laneName(last)} has reached ${shortPlace(other)}`;
  }
  if (other?.place !== site?.place) return `${subject} ends after the one ${where(other)}`;
  const [first, second] = [site, other].map((each) => inShort(each?.caller));
  return first && second && first !== second
    ? `${subject}, called from ${first}, ends after the one called from ${second}`
    : `${subject} ends after that of another call`;
}

function placesOf(site: CallSite | undefined): string {
  const caller = inShort(site?.caller);
  return site?.place ? ` (${shortPlace(site)}${caller ? `, from ${caller}` : ""})` : "";
}

function describeTask({ kind, goroutine, owner, site }: Task): string {
  if (kind === "lapse") return "time passes";
  if (kind === "alarm") return "a timer";
  if (kind === "packet") return `a packet from ${laneName(owner.branch ?? laneOf(goroutine))}`;
  const isCallback = kind === "timer" || kind === "immediate" || kind === "request";
  const who = laneName(owner.branch ?? laneOf(goroutine)) + (isCallback ? `'s ${kind}` : "");
  return site?.place ? `${who} (${shortPlace(site)})` : who;
}

/** Undefined where a delay has said it all. */
function describeDecision(decision: Decision): string | undefined {
  const { about, choice, count, goroutine, site, tasks } = decision;
  const who = laneName(laneOf(goroutine));
  switch (about) {
    case "task": {
      const [taken, usual] = tasks!;
      if (["fake", "result", "effect", "reply"].includes(usual.kind)) return undefined;
      const verb = taken.kind === "lapse" ? "" : " runs";
      return `${describeTask(taken)}${verb} ahead of ${describeTask(usual)}`;
    }
    case "case":
      return `${who} takes another ready case of its select (${shortPlace(site)})`;
    case "choice":
      return `choose(${count}) gives ${who} ${choice}, not 0${placesOf(site)}`;
    case "seed":
      return "Math.random() or crypto gives other numbers";
    case "order":
      return choice === NATIVE ? "goroutines go on at once, as on the event loop" : undefined;
    default:
      return undefined;
  }
}
