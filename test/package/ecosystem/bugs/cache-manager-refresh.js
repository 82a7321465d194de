// Each read of an ageing entry starts a background refresh of its own.
// Report: https://github.com/jaredwray/cacheable/issues/619
// Baseline: finds it
import assert from "node:assert/strict";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /loads at once/ };

export async function program({ caching }) {
  const entries = new Map();
  const store = {
    get: fake(async (key) => entries.get(key)?.value),
    set: fake(async (key, value, ttl) => void entries.set(key, { value, ends: Date.now() + ttl })),
    ttl: fake(async (key) => entries.get(key).ends - Date.now()),
  };
  const cache = await caching(async () => store, { refreshThreshold: 59_950 });
  const query = fake(async () => "rates");
  let running = 0;
  let most = 0;
  async function loadRates() {
    most = Math.max(most, ++running);
    const rates = await query();
    running--;
    return rates;
  }
  for (const pause of [0, 100]) {
    await sleep(pause);
    for (let i = 0; i < 2; i++) assert.equal(await cache.wrap("rates", loadRates, 60_000), "rates");
  }
  await sleep(50);
  assert.equal(most, 1, `${most} loads at once`);
}
