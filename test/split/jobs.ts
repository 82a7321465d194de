// Random jobs for the patterns' properties. Job `id` yields `id`, or fails with `id` as its message.
import fc from "fast-check";
import { expect } from "vitest";
import { delay, pause } from "../support/runtimes.js";
import { sorted } from "../support/values.js";

export const jobs = fc
  .array(fc.record({ delay, fails: fc.nat(4).map((n) => n === 4) }), { maxLength: 10 })
  .map((list) => list.map((job, id) => ({ ...job, id })));

export async function runJob({ id, delay, fails }) {
  await pause(delay);
  if (fails) throw new Error(id);
  return id;
}

/** No outcome is repeated, invented or on the wrong channel; and if `complete`, none is missing. */
export function expectOutcomes(jobs, results, errors, complete) {
  for (const [got, fails] of [
    [results, false],
    [errors.map(({ message }) => +message), true],
  ]) {
    const all = jobs.filter((job) => job.fails === fails).map(({ id }) => id);
    expect(sorted(got)).toEqual(complete ? all : all.filter((id) => got.includes(id)));
  }
}
