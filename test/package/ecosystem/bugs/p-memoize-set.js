// A call returns before an async cache has stored its result, so the next call misses.
// Report: https://github.com/sindresorhus/p-memoize/issues/34
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /looked up 2 times/ };

export async function program({ default: pMemoize }) {
  const network = fake(async () => {});
  const stored = new Map();
  const cache = {
    has: (key) => network().then(() => stored.has(key)),
    get: (key) => network().then(() => stored.get(key)),
    set: (key, value) => network().then(() => stored.set(key, value)),
    delete: (key) => network().then(() => stored.delete(key)),
  };
  let lookups = 0;
  const lookUp = fake(async (name) => (lookups++, name.length));
  const memoized = pMemoize(lookUp, { cache });
  assert.equal(await memoized("ann"), 3);
  assert.equal(await memoized("ann"), 3);
  assert.equal(lookups, 1, `looked up ${lookups} times`);
}
