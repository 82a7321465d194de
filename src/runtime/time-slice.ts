// Go preempts a busy goroutine. Promises do not: a loop whose awaits are always ready never leaves
// the microtask queue, and timers and I/O starve. So goroutines share a time slice, under two rules:
//
// 1. To start, to be woken or to go on after an operation, a goroutine spends one credit. Only
//    `refill` gives more, and once the slice is spent it gives none until the event loop's next turn.
// 2. Only a few goroutines are started or woken before one of them has run. Under rule 1 alone, a
//    quick loop could earn the most credit, and then spend it all on waking slow goroutines.
//
// A goroutine that may not resume waits in line. The operation itself has already happened.

import { nextTurn } from "./event-loop.js";
import { isFakeTimer, requestsAreIsolated } from "./host.js";
import { Ring } from "./ring.js";

interface Resumable {
  resume(): void;
}

const SLICE_MS = 2;
/** Ends a slice when the clock is fake, so that such a test behaves the same on any machine. */
const SLICE_CREDIT = 50_000;
/** Reading the clock costs as much as an operation, so it is read once in up to this many. */
const MOST_CREDIT = 64;
/** The few of rule 2, and the credit that a turn starts with. A turn that needs less opens no slice. */
const FEW = 4;

const ordinary = /* @__PURE__ */ new Ring<Resumable>();
/** Those that a timer woke have a line of their own, or a long line would make every timer late. */
const timed = /* @__PURE__ */ new Ring<Resumable>();
let line = ordinary;

let credit = FEW;
/** With this much credit or less, a `refill` is due. Asking early keeps quick loops out of the line. */
let reserve = 0;
/** Goroutines started or woken since one was last seen to run. */
let crowd = 0;
/** The credit given out in this slice. Zero when no slice is open. */
let granted = 0;
let sliceStart = 0;

/** Whether the running goroutine may go on. */
export function mayResume(): boolean {
  crowd = 0;
  return spend();
}

/** Whether one more goroutine may be started or woken at once. It must not pass those in line. */
export function mayWake(): boolean {
  return !isAnyoneInLine() && crowd++ < FEW && spend();
}

export function resumeFairly(goroutine: Resumable): void {
  if (mayWake()) goroutine.resume();
  else resumeInOrder(goroutine);
}

/** Joins the line, so that all who are woken later resume later. */
export function resumeInOrder(goroutine: Resumable): void {
  if (credit > reserve) refillSoon();
  credit = 0;
  line.push(goroutine);
}

/** Runs a timer's callback. Those that it wakes join the timers' line. */
export function urgently(wake: () => void): void {
  line = timed;
  try {
    wake();
  } finally {
    line = ordinary;
  }
}

function spend(): boolean {
  if (credit === 0) return false;
  if (credit === reserve + 1) refillSoon();
  credit--;
  return true;
}

function isAnyoneInLine(): boolean {
  return ordinary.size > 0 || timed.size > 0;
}

function refillSoon(): void {
  void Promise.resolve().then(refill);
}

/** Looks at the clock, resumes a few of those in line, and leaves the rest of its grant as credit. */
function refill(): void {
  credit = reserve = crowd = 0;
  if (granted === 0) openSlice();
  else if (isSpent()) return requestsAreIsolated ? putOff() : undefined;

  // Grants grow from 1, so slow operations are noticed soon and quick ones pay little.
  const grant = Math.min(1 + (granted >> 1), MOST_CREDIT);
  granted += grant;
  // Both lines are served, so neither can starve the other.
  const most = Math.min(grant, FEW);
  credit = grant - Math.max(serve(timed, most), serve(ordinary, most));
  reserve = isAnyoneInLine() ? credit : credit >> 2;
  if (credit === reserve) refillSoon();
}

/** Resumes up to `most` of those in `waiting`, and returns how many. */
function serve(waiting: Ring<Resumable>, most: number): number {
  const count = Math.min(most, waiting.size);
  for (let i = 0; i < count; i++) waiting.shift().resume();
  return count;
}

function openSlice(): void {
  sliceStart = performance.now();
  if (!requestsAreIsolated) nextTurn(endSlice);
}

function isSpent(): boolean {
  if (granted >= SLICE_CREDIT) return true;
  return performance.now() - sliceStart >= SLICE_MS && !isFakeTimer(setTimeout);
}

function endSlice(): void {
  granted = reserve = crowd = 0;
  if (isAnyoneInLine()) refill();
  else credit = FEW;
}

/** The running request takes the lines along to its own next turn, and leaves others empty ones. */
function putOff(): void {
  const own: Resumable[] = [];
  for (const waiting of [timed, ordinary]) while (waiting.size > 0) own.push(waiting.shift());
  endSlice();
  nextTurn(() => own.forEach(resumeFairly));
}
