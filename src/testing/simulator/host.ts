// What the simulator needs from the real runtime, whatever a test has faked.

import { hasTurns, nextTurn } from "../../runtime/event-loop.js";
import { isFake, node } from "../../runtime/host.js";
import { soon } from "./platform/promises.js";

/** Jest gives each test file a copy of `process`. Node's own modules use this one. */
export const realProcess = node?.getBuiltinModule?.("vm").runInThisContext("process") as
  NodeJS.Process | undefined;

const genuine = <F extends object>(...candidates: (F | undefined)[]) =>
  candidates.find((candidate) => candidate && !isFake(candidate));

const nodeTimers = node?.getBuiltinModule?.("timers");
const globals = globalThis as Partial<typeof globalThis>;
const hooks = globals.process?.getBuiltinModule?.("perf_hooks");
const nextTick = genuine(realProcess?.nextTick);
const immediate = genuine(nodeTimers?.setImmediate);
const turn = immediate ?? nextTurn;

export const real = {
  setTimeout: genuine(nodeTimers?.setTimeout, globals.setTimeout),
  clearTimeout: genuine(nodeTimers?.clearTimeout, globals.clearTimeout),
  setImmediate: immediate,
  /** In milliseconds. In a browser, no library fakes an event's clock. */
  now: hooks ? hooks.performance.now.bind(hooks.performance) : () => new Event("").timeStamp,
};

export function refuseFakes(): void {
  if (immediate || hasTurns()) return;
  throw new Error(
    "a simulation cannot run: fake timers replaced every way to the event loop before gochan/testing was imported. Turn them on after the import, or not at all: a simulation has its own clock",
  );
}

/**
 * Runs `work`, from a turn of the event loop that has nothing else in it, until the host has told
 * of the rejections that it left unhandled. `watch` is on for just that long.
 */
export function inOwnTurn(work: () => Promise<void>, watch: () => () => void): Promise<void> {
  return new Promise((resolve) => {
    let [unwatch, done] = [() => {}, Promise.resolve()];
    const close = () => (unwatch(), resolve(done));
    const closeSoon = () => turn(() => turn(close));
    turn(() => {
      unwatch = watch();
      done = work();
      if (!nextTick) done.then(closeSoon, closeSoon);
    });
    // Work that is all ticks and microtasks is over before the turn that is queued next.
    if (nextTick) turn(close);
  });
}

/**
 * Calls `begin`, lets every promise callback that follows from it run, and calls `end`. Nothing else
 * runs in between, which is how the simulator knows whose code is running.
 */
export function runToRest(begin: () => void, end: () => void): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => (end(), resolve());
    if (nextTick) {
      // Queued from a promise callback, a tick runs once there are no more of those.
      void soon(() => (nextTick(finish), begin()));
    } else if (isBrowser) {
      inOneEvent(begin, finish);
    } else {
      turn(begin);
      turn(finish);
    }
  });
}

const isBrowser = !node && ("document" in globals || "importScripts" in globals);
const STEPS_PER_EVENT = 16;
type Step = [begin: () => void, finish: () => void];
let nextStep: Step | undefined;
let dispatching = false;

/** A browser may run any task between two turns. Between two listeners it runs only microtasks. */
function inOneEvent(begin: () => void, finish: () => void): void {
  nextStep = [begin, finish];
  if (dispatching) return;
  dispatching = true;
  const { port1, port2 } = new MessageChannel();
  const listen = (listener: () => void) => port1.addEventListener("message", listener);
  for (let i = 0; i < STEPS_PER_EVENT; i++) {
    let step: Step | undefined;
    listen(() => {
      [step, nextStep] = [nextStep, undefined];
      step?.[0]();
    });
    listen(() => step?.[1]());
  }
  listen(() => {
    port1.close();
    dispatching = false;
    if (nextStep) inOneEvent(...nextStep);
  });
  port1.start();
  port2.postMessage(0);
}

/** Logging, and what the simulation has taken over. */
const HARMLESS = /Write|Pipe|TTY|MessagePort|Timeout|Immediate/;

/** Returns a function that lists the real I/O begun since now, where Node can tell. */
export function realWorkFromNow(): () => string[] {
  const active = () => node?.getActiveResourcesInfo?.() ?? [];
  const before = active();
  return () => {
    const begun = active();
    for (const kind of before) if (begun.includes(kind)) begun.splice(begun.indexOf(kind), 1);
    return begun.filter((kind) => !HARMLESS.test(kind));
  };
}
