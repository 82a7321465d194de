// Reads of a stale entry are not deduplicated, and each fetches it again.
// Report: https://github.com/mcollina/async-cache-dedupe/issues/164
// Baseline: finds it
import assert from "node:assert/strict";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /fetches at once/ };

export async function program({ createCache }) {
  const query = fake(async (id) => ({ id }));
  let running = 0;
  let most = 0;
  const cache = createCache({ ttl: 1, stale: 60, storage: { type: "memory" } });
  cache.define("user", async (id) => {
    most = Math.max(most, ++running);
    const user = await query(id);
    running--;
    return user;
  });
  for (const pause of [0, 2100]) {
    await sleep(pause);
    for (let i = 0; i < 2; i++) assert.deepEqual(await cache.user(7), { id: 7 });
  }
  await sleep(50);
  assert.equal(most, 1, `${most} fetches at once`);
}
