// The host's own time. The globals are looked up at each use, and so it follows a test's fake clock.

import { AlarmHeap } from "./alarm-heap.js";
import type { Clock } from "./clock.js";
import { nextTurn } from "./event-loop.js";
import { fakeTime, isFakeTimer, requestsAreIsolated } from "./host.js";
import { urgently } from "./time-slice.js";
import { WaitQueue, wakeAll } from "./wait-queue.js";
import { park } from "./wait.js";

/** `setTimeout` treats any longer delay as 1 ms. */
const LONGEST_TIMEOUT = 0x7fff_ffff;
/** After this many yields with no alarm between, a loop is polling, and must let a fake clock move. */
const MOST_FAKE_YIELDS = 1000;

const pending = /* @__PURE__ */ new AlarmHeap();
let fakeYields = 0;

const isBlind = () => isFakeTimer(setTimeout) && !isFakeTimer(performance);

export const hostClock: Clock = {
  now: () => Date.now(),
  monotonic: () => (isBlind() ? fakeTime() : undefined) ?? performance.now(),
  isBlind,

  alarm(ms, ring) {
    if (!isFakeTimer(setTimeout) && !requestsAreIsolated) return realAlarm(ms, ring);
    return timeout(ms, () => {
      fakeYields = 0;
      urgently(ring);
    });
  },

  giveWay() {
    const queue = new WaitQueue(undefined);
    const wake = () => wakeAll(queue);
    // A fake clock that is being advanced would run past a real turn, so it is asked for one too.
    const racing = isFakeTimer(setTimeout) && fakeYields++ < MOST_FAKE_YIELDS;
    const cancel = racing ? timeout(0, wake) : undefined;
    nextTurn(() => {
      if (queue.first) fakeYields = 0;
      cancel?.();
      wake();
    });
    return park("gosched", queue, undefined);
  },
};

/**
 * Node's timers can be a millisecond early, and after a stall they fire grouped by their delay. So
 * a timer rings whichever alarm is due first, if any is, and is set again if that was not its own.
 */
function realAlarm(ms: number, ring: () => void): () => void {
  const alarm = pending.add(performance.now() + Math.max(ms, 0), () => {
    cancel();
    urgently(ring);
  });
  let clear: (() => void) | undefined;
  let lastLeft: number | undefined;
  // A test may turn fake timers on while this alarm is set.
  const timers = { setTimeout, clearTimeout };

  function cancel(): void {
    pending.remove(alarm);
    clear?.();
  }
  function check(): void {
    if (alarm.index < 0) return;
    const left = alarm.due - performance.now();
    // Far too early means a fake timer of a kind that is not marked, and no time gone by means a fake
    // clock. Either way the timer is right.
    if (left >= 2 || (left > 0 && left === lastLeft)) return alarm.ring();
    lastLeft = left;
    if (left > 0 || pending.soonest !== alarm) clear = timeout(1, check, timers);
    if (left <= 0) pending.soonest!.ring();
  }

  if (ms > 0) clear = timeout(ms, check);
  else nextTurn(check);
  return cancel;
}

type Timers = Pick<typeof globalThis, "setTimeout" | "clearTimeout">;

/** A `setTimeout` of any length. */
function timeout(ms: number, callback: () => void, timers: Timers = globalThis): () => void {
  const { setTimeout, clearTimeout: clear } = timers;
  let handle: ReturnType<typeof setTimeout>;
  function wait(left: number): void {
    handle =
      left > LONGEST_TIMEOUT
        ? setTimeout(() => wait(left - LONGEST_TIMEOUT), LONGEST_TIMEOUT)
        : setTimeout(callback, Math.ceil(left - 1e-6)); // rounding error is no extra millisecond
  }
  wait(Math.max(ms, 0));
  return () => clear(handle);
}
