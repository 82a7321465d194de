// Says what a failing schedule does that the plain event loop does not: what has to be slow, and
// what has to go first.

import type { CallSite } from "../../trace/call-site.js";
import { inShort, shortPlace } from "../../trace/format-trace.js";
import { laneName, laneOf } from "../../trace/lane.js";
import type { Delay } from "../../trace/recorder.js";
import { sites, type TraceEvent } from "../../trace/trace.js";
import { type Decision, NATIVE } from "../simulator/core/choices.js";
import type { Task } from "../simulator/core/run-queue.js";

const MOST_SHOWN = 5;

const NEVER_SLOW = `If that can never take time, because it does no I/O, make the function synchronous; or pass
{ switchAt: "operations" }, and await gosched() in the fakes that can.`;

export interface Evidence {
  readonly decisions: readonly Decision[];
  readonly delays: readonly Delay[];
  readonly events: readonly TraceEvent[];
}

export function describeConditions({ decisions, delays, events }: Evidence): string {
  const slow = delays.filter((delay) => delay.kind === "fake" || wasOvertaken(delay, events));
  const needs = [...new Set(slow.map((delay) => describeDelay(delay, events)))];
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
export function adviceOn({ delays }: Evidence): string[] {
  return delays.some(({ kind }) => kind === "fake") ? [NEVER_SLOW] : [];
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
  const isRival = (event: TraceEvent) => event.action !== "delay" && sites.get(event)?.isOwn;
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

function describeDelay(delay: Delay, events: readonly TraceEvent[]): string {
  const { began, ended, isAwaited } = delay;
  const site = sites.get(began);
  const noun = delay.kind === "result" ? "I/O" : isAwaited ? "await" : "fake";
  const subject = `the ${noun} ${where(site)}`.trim();
  const lapse = meanwhile(delay, events)
    .filter(({ action }) => action === "clock")
    .at(-1);
  if (lapse) {
    return `${subject} takes ${lapse.time - began.time} ms or more, so that a timer fires first`;
  }
  if (!ended) return `${subject} has not ended by then`;

  const last = rivalOf(delay, events);
  if (!last) return `${subject} takes any time at all`;
  const other = sites.get(last);
  if (last.action === "immediate") {
    return `${subject} ends after the immediate ${where(other)}; to wait for every fake, use settle()`;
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
      if (usual.kind === "fake" || usual.kind === "result") return undefined;
      const verb = taken.kind === "lapse" ? "" : " runs";
      return `${describeTask(taken)}${verb} ahead of ${describeTask(usual)}`;
    }
    case "case":
      return `${who} takes another ready case of its select (${shortPlace(site)})`;
    case "choice":
      return `choose(${count}) gives ${who} ${choice}, not 0${placesOf(site)}`;
    case "seed":
      return "Math.random() gives other numbers";
    case "order":
      return choice === NATIVE ? "goroutines go on at once, as on the event loop" : undefined;
    default:
      return undefined;
  }
}
