// Runs a simulation's steps on the real event loop.
//
// Each step is one of the host's own callbacks, so its ticks and microtasks run natively, in the
// engine's order, until there are none. The callbacks come in bursts with nothing between them, and
// each ends the step before it. That is how the simulator knows whose code is running.

import { hasTurns, nextTurn } from "../../../runtime/event-loop.js";
import { node } from "../../../runtime/host.js";
import { real } from "./real.js";

/** Other code gets a turn after each burst. */
const BURST = 32;

const turn = real.setImmediate ?? nextTurn;
const isBrowser = !node && ("document" in globalThis || "importScripts" in globalThis);

export function refuseFakeTimers(): void {
  if (real.setImmediate || hasTurns()) return;
  throw new Error(
    "a simulation cannot run: fake timers replaced every way to the event loop before gochan/testing was imported. Turn them on after the import, or not at all: a simulation has its own clock",
  );
}

/** Resolves after the real event loop has been round twice, and so has polled at least once. */
export function realTurns(): Promise<void> {
  return new Promise((resolve) => turn(() => turn(resolve)));
}

export interface Step {
  begin(): void;
  end(): void;
}

/** Each thing that it yields is a step to take, or a promise to wait for in real time. */
export type Steps<T = void> = Generator<Step | Promise<unknown>, T>;

export function* waitFor<T>(promise: Promise<T>): Steps<T> {
  let value!: T;
  yield promise.then((result) => (value = result));
  return value;
}

export async function follow(steps: Steps): Promise<void> {
  let next = steps.next();
  while (!next.done) {
    if ("then" in next.value) {
      await next.value;
      next = steps.next();
      continue;
    }
    let open: Step | undefined;
    await burst((isLast) => {
      if (open) {
        open.end();
        next = steps.next();
      }
      open = isLast || next.done || "then" in next.value ? undefined : next.value;
      open?.begin();
      return open !== undefined;
    });
  }
}

/** Calls `slot` from one callback of the host's after another, until it returns false. */
function burst(slot: (isLast: boolean) => boolean): Promise<void> {
  return new Promise((resolve, reject) => {
    let left = BURST;
    function callback(): void {
      try {
        if (left === 0 || slot(--left === 0)) return;
        resolve();
      } catch (error) {
        reject(error as Error);
      }
      left = 0;
    }
    if (isBrowser) inOneEvent(callback);
    else for (let i = 0; i < BURST; i++) turn(callback);
  });
}

let channel: InstanceType<typeof MessageChannel> | undefined;
const events: (() => void)[] = [];

/** A browser may run any task between two turns. Between two listeners it runs only microtasks. */
function inOneEvent(callback: () => void): void {
  if (!channel) {
    const { port1 } = (channel = new MessageChannel());
    for (let i = 0; i < BURST; i++) port1.addEventListener("message", () => events[0]!());
    port1.addEventListener("message", () => events.shift());
    port1.start();
  }
  events.push(callback);
  channel.port2.postMessage(0);
}
