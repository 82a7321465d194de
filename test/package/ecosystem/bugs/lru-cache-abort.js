// With `ignoreFetchAbort`, a value that arrives after the abort is not cached.
// Report: https://github.com/isaacs/node-lru-cache/issues/388
// Baseline: finds it
/* global AbortController */
import assert from "node:assert/strict";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /was not cached/ };

export async function program({ LRUCache }) {
  const cache = new LRUCache({
    max: 10,
    ignoreFetchAbort: true,
    allowStaleOnFetchAbort: true,
    fetchMethod: fake(async (key) => key.toUpperCase()),
  });
  const clientLeaves = fake(async () => {});
  const request = new AbortController();
  const answer = cache.fetch("ann", { signal: request.signal });
  clientLeaves().then(() => request.abort());
  assert.ok(["ANN", undefined].includes(await answer));
  await sleep(50);
  assert.equal(cache.get("ann"), "ANN", "the value was not cached");
}
