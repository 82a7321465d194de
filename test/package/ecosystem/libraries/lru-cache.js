// Concurrent fetches of a key share one load, and a `set` beats a load in flight.
import assert from "node:assert/strict";
import { LRUCache } from "lru-cache";
import { fake } from "../fakes.js";

export async function program() {
  const loads = [];
  const fetchMethod = fake(async (key) => (loads.push(key), key.toUpperCase()));
  const cache = new LRUCache({ max: 5, ttl: 60_000, fetchMethod });
  const values = await Promise.all(["a", "b", "a"].map((key) => cache.fetch(key)));
  assert.deepEqual(
    [values, loads],
    [
      ["A", "B", "A"],
      ["a", "b"],
    ],
  );
  const overtaken = cache.fetch("c");
  cache.set("c", "newer");
  await assert.rejects(overtaken, /replaced/);
  assert.equal(await cache.fetch("c"), "newer");
}
