// A key can still be read after a search that failed while `wrap` was loading it.
import assert from "node:assert/strict";
import { createCache } from "cache-manager";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /still cold/ };
export const options = { lag: 50 };

const cache = createCache();
const loadRates = fake(async () => "rates");

export async function first() {
  await cache.clear();
  const warming = cache.wrap("rates", loadRates);
  await sleep(5); // the bug: loading can take longer
  assert.ok(await cache.get("rates"), "the cache is still cold");
  await warming;
}

export async function next() {
  await cache.clear();
  assert.equal(await cache.wrap("rates", loadRates), "rates");
}
