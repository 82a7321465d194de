// What the cases assert. Each message is read by a learner.

import { Chan, type RecvChan } from "gochan";

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${Array.from(value, show).join(", ")}]`;
  if (value instanceof Promise) return "a promise";
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  return typeof value === "object" || typeof value === "string"
    ? JSON.stringify(value)
    : String(value);
}

function same(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && b.every((item, i) => same(a[i], item));
}

export function expectThat(holds: boolean, otherwise: string): void {
  if (!holds) throw new Error(otherwise);
}

/** Arrays are compared item by item, and anything else by identity. */
export function expectEqual(what: string, actual: unknown, expected: unknown): void {
  if (same(actual, expected)) return;
  throw new Error(`${what} should be ${show(expected)}, not ${show(actual)}`);
}

export function expectChan<T>(returned: RecvChan<T>): RecvChan<T> {
  if ((returned as unknown) instanceof Chan) return returned;
  throw new Error(`the function should return a channel, not ${show(returned)}`);
}

/** Once everything has settled after `done`: no sender is left, and the channel is closed. */
export function expectShutDown(out: RecvChan<unknown>): void {
  while (out.len > 0) out.tryRecv();
  const received = out.tryRecv();
  expectThat(!received?.[1], "done is closed, but a goroutine is still waiting to send");
  expectThat(received !== undefined, "done is closed, but the output is still open");
}

/** What `work` rejects with. */
export function rejectionOf(what: string, work: Promise<unknown>): Promise<unknown> {
  return work.then(
    () => expectThat(false, `${what} should reject`),
    (error: unknown) => error,
  );
}
