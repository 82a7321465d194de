// What the cases assert. Each message is read by a learner.

import { Chan, type RecvChan } from "gochan";
import { show } from "./show.js";

/** A case's own complaint, as against an error that the answer threw. */
export class WrongAnswer extends Error {
  override readonly name = "WrongAnswer";
}

function same(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && b.every((item, i) => same(a[i], item));
}

export function expectThat(holds: boolean, otherwise: string): void {
  if (!holds) throw new WrongAnswer(otherwise);
}

/** Arrays are compared item by item, and anything else by identity. */
export function expectEqual(what: string, actual: unknown, expected: unknown): void {
  if (same(actual, expected)) return;
  throw new WrongAnswer(`${what} should be ${show(expected)}, not ${show(actual)}`);
}

export function expectChan<T>(returned: RecvChan<T>): RecvChan<T> {
  if ((returned as unknown) instanceof Chan) return returned;
  throw new WrongAnswer(`the function should return a channel, not ${show(returned)}`);
}

/** Once everything has settled after `done`: no sender is left, and the channel is closed. */
export function expectShutDown(out: RecvChan<unknown>): void {
  // A receive would free the sender, and the report would not show where it stands.
  const sender = (out as Chan<unknown>).sendq.first;
  expectThat(!sender, "done is closed, but a goroutine is still waiting to send");
  while (out.len > 0) out.tryRecv();
  expectThat(out.tryRecv() !== undefined, "done is closed, but the output is still open");
}

/** What `work` rejects with. */
export function rejectionOf(what: string, work: Promise<unknown>): Promise<unknown> {
  return work.then(
    () => expectThat(false, `${what} should reject`),
    (error: unknown) => error,
  );
}
