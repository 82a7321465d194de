// Go preempts a busy goroutine. Promises do not: a loop whose awaits are always ready never leaves
// the microtask queue, and timers and I/O starve. So goroutines share a time slice, which is handed
// out as credit for a few resumptions at a time. Without credit a goroutine joins a backlog. That
// drains once those ahead have run, or on the event loop's next turn if they have spent the slice.
// Only the resuming is put off; the operation itself has already happened.

import { nextTurn } from "./event-loop.js";
import { isFake, requestsAreIsolated } from "./host.js";
import { Ring } from "./ring.js";

interface Resumable {
  resume(): void;
}

const SLICE_MS = 2;
/** Ends a slice when the clock is fake, so that such a test behaves the same on any machine. */
const SLICE_RESUMPTIONS = 50_000;
/** Reading the clock costs as much as an operation, so it is read once in up to this many. */
const MOST_CREDIT = 64;
/** A woken goroutine may work for long, so at most this many are let go before any of them has run. */
const FEW = 4;

let backlog = /* @__PURE__ */ new Ring<Resumable>();
/** Resumptions left before the next look at the clock. A program that needs few opens no slice. */
let credit = FEW;
/** Goroutines woken or started since one last went on by itself. */
let crowd = 0;
/** Resumptions granted in this slice. Zero when no slice is open. */
let granted = 0;
let sliceStart = 0;
/** Whether the microtask queue has come round since `renew` last gave credit. */
let cameRound = true;
let isUrgent = false;

/** Whether the running goroutine may go on in this turn of the event loop. */
export function mayResume(): boolean {
  if (credit === 0 && !renew()) return false;
  credit--;
  crowd = 0;
  return true;
}

/**
 * A fast path: a loop of quick operations gets more credit without joining an empty backlog. It gets
 * it once a round, or one synchronous stretch could let any number go before one of them had run.
 */
function renew(): boolean {
  if (!cameRound || backlog.size > 0 || granted < MOST_CREDIT || isSpent()) return false;
  cameRound = false;
  void Promise.resolve().then(() => (cameRound = true));
  granted += credit = MOST_CREDIT;
  return true;
}

/** Whether one more goroutine may be woken or started at once. It must not pass those who wait. */
export function mayWake(): boolean {
  if (backlog.size > 0 && !isUrgent) return false;
  if (crowd === FEW || (credit === 0 && !renew())) return false;
  credit--;
  crowd++;
  return true;
}

export function resumeFairly(goroutine: Resumable): void {
  if (mayWake()) goroutine.resume();
  else resumeInOrder(goroutine);
}

/** Joins the backlog, so that all who are woken later resume later. */
export function resumeInOrder(goroutine: Resumable): void {
  if (backlog.size === 0) void Promise.resolve().then(drain);
  backlog.push(goroutine);
  credit = 0;
}

/** Lets the first few that a timer wakes pass the backlog, or the timer would be late after all. */
export function urgently(wake: () => void): void {
  credit = FEW;
  crowd = 0;
  isUrgent = true;
  try {
    wake();
  } finally {
    isUrgent = false;
  }
  if (backlog.size > 0) credit = 0;
}

/** Resumes a few of the backlog, lets those goroutines run, and comes back for more. */
function drain(): void {
  if (backlog.size === 0) return;
  if (granted === 0) openSlice();
  else if (isSpent()) return requestsAreIsolated ? putOff() : undefined;

  // Credit doubles from 1, so slow operations are noticed soon and quick ones pay little.
  const grant = Math.min(granted || 1, MOST_CREDIT);
  const count = Math.min(grant, backlog.size, FEW);
  for (let i = 0; i < count; i++) backlog.shift().resume();
  crowd = 0;
  // The rest is credit even if some still wait, or those just resumed would only queue up again.
  credit = grant - count;
  granted += grant;
  if (backlog.size > 0) void Promise.resolve().then(drain);
}

function openSlice(): void {
  sliceStart = performance.now();
  if (!requestsAreIsolated) nextTurn(endSlice);
}

function isSpent(): boolean {
  if (granted >= SLICE_RESUMPTIONS) return true;
  return performance.now() - sliceStart >= SLICE_MS && !isFake(setTimeout);
}

function endSlice(): void {
  granted = crowd = 0;
  credit = backlog.size > 0 ? 0 : FEW;
  drain();
}

/** The running request takes its backlog along to its own next turn, and leaves others an empty one. */
function putOff(): void {
  const own = backlog;
  backlog = new Ring();
  endSlice();
  nextTurn(() => {
    while (own.size > 0) resumeInOrder(own.shift());
  });
}
