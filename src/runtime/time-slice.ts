// Go preempts a busy goroutine. Promises do not: a loop whose awaits are always ready never leaves
// the microtask queue, and timers and I/O starve. So goroutines share a time slice. Once it is
// spent, those that would resume join a backlog, which drains in order on the event loop's next
// turn. Only the resuming is put off; the operation itself has already happened.

import { isFake, nextTurn } from "./event-loop.js";
import { Ring } from "./ring.js";

const SLICE_MS = 2;
/** Ends a slice when the clock is fake, so that such a test behaves the same on any machine. */
const SLICE_RESUMPTIONS = 50_000;
/** Reading the clock costs as much as an operation, so it is read once in up to this many. */
const LONGEST_STRIDE = 64;
/** A program that does this little at a time opens no slice at all. */
const FREE_RESUMPTIONS = 4;

const backlog = /* @__PURE__ */ new Ring<{ resume(): void }>();
/** Resumptions left before the next look at the clock. Zero while there is a backlog. */
let credit = FREE_RESUMPTIONS;
/** Resumptions granted in this slice. Zero when no slice is open. */
let granted = 0;
let sliceStart = 0;

/** Whether one more goroutine may resume in this turn of the event loop. */
export function mayResume(): boolean {
  if (credit === 0 && (backlog.size > 0 || (credit = grant()) === 0)) return false;
  credit--;
  return true;
}

export function resumeFairly(goroutine: { resume(): void }): void {
  if (mayResume()) goroutine.resume();
  else backlog.push(goroutine);
}

/** Starts a backlog though the slice has room, so that all who are woken later resume later. */
export function resumeInOrder(goroutine: { resume(): void }): void {
  if (backlog.size === 0) void Promise.resolve().then(drain);
  backlog.push(goroutine);
  credit = 0;
}

/** The stride doubles from 1, so slow operations are noticed soon and quick ones pay little. */
function grant(): number {
  if (granted === 0) {
    sliceStart = performance.now();
    nextTurn(endSlice);
  } else if (
    granted >= SLICE_RESUMPTIONS ||
    (performance.now() - sliceStart >= SLICE_MS && !isFake(setTimeout))
  ) {
    return 0;
  }
  const stride = Math.min(granted || 1, LONGEST_STRIDE);
  granted += stride;
  return stride;
}

function endSlice(): void {
  granted = 0;
  credit = backlog.size > 0 ? 0 : FREE_RESUMPTIONS;
  drain();
}

/** Resumes a stride of the backlog, lets those goroutines run, and comes back for more. */
function drain(): void {
  const count = backlog.size && Math.min(grant(), backlog.size);
  for (let i = 0; i < count; i++) backlog.shift().resume();
  if (count > 0 && backlog.size > 0) void Promise.resolve().then(drain);
}
