import { explore } from "gochan/testing";
import { expect } from "vitest";

/** Every value that `program` can return, sorted. The search must finish. */
export async function allValues(program, options = {}) {
  const values = new Set();
  const search = { strategy: "exhaustive", ...options };
  const { complete } = await explore(async () => values.add(await program()), search);
  expect(complete).toBe(true);
  return [...values].sort();
}

/** The error that `promise` must reject with. */
export const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
