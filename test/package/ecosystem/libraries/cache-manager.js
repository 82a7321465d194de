// Concurrent calls to `wrap` load once, and load again after a `del`.
import assert from "node:assert/strict";
import { createCache } from "cache-manager";
import { fake } from "../fakes.js";

export async function program() {
  const cache = createCache({ ttl: 60_000 });
  let loads = 0;
  const load = fake(async () => ++loads);
  const read = () => cache.wrap("rates", load);
  assert.deepEqual(await Promise.all([read(), read(), read()]), [1, 1, 1]);
  assert.equal(await read(), 1);
  await cache.del("rates");
  assert.equal(await read(), 2);
}
