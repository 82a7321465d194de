// After a slow connection has timed out, the pool makes no other, and its caller starves.
// Report: https://github.com/Vincit/tarn.js/pull/48
// Baseline: misses it
import { declared } from "../fakes.js";

export const symptom = { kind: "error", cause: /timed out/ };

export async function program({ Pool }) {
  const connect = declared(() => ({}), { name: "connect", upTo: 400 });
  let tries = 0;
  const pool = new Pool({
    create: () => (tries++ === 0 ? connect() : Promise.resolve({})),
    destroy() {},
    min: 0,
    max: 1,
    createTimeoutMillis: 50,
    createRetryIntervalMillis: 10,
    acquireTimeoutMillis: 300,
  });
  pool.release(await pool.acquire().promise);
  await pool.destroy();
}
