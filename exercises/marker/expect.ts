// What the rules assert. Each message is read by a learner, and says what happened.

import { show } from "./show.js";

/** A rule's own complaint, as against an error that the answer threw. */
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
  const [got, wanted] = [show(actual), show(expected)];
  if (got !== wanted) throw new WrongAnswer(`${what} should be ${wanted}, not ${got}`);
  // They differ in a part that is not shown.
  if (Array.isArray(actual) && Array.isArray(expected)) {
    expected.forEach((item, i) => expectEqual(`item ${i} of ${what}`, actual[i], item));
  }
  throw new WrongAnswer(`${what} should be the very same ${wanted}, not a copy`);
}

/** What `work` rejects with. */
export async function rejectionOf(what: string, work: Promise<unknown>): Promise<unknown> {
  try {
    await work;
  } catch (error) {
    return error;
  }
  throw new WrongAnswer(`${what} should reject, but it resolved`);
}
