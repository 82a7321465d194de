// A connection is lost to the pool if its acquire is aborted just as it passes validation.
// Report: https://github.com/Vincit/tarn.js/pull/68
// Fault: dist/Pool.js:297
import assert from "node:assert/strict";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /still in use/ };

export async function program({ Pool }) {
  const pool = new Pool({
    create: fake(async () => ({})),
    validate: fake(async () => true),
    destroy: fake(async () => {}),
    min: 0,
    max: 1,
  });
  const query = fake(async () => {});
  const clientLeaves = fake(async () => {});
  async function serve() {
    const request = pool.acquire();
    clientLeaves().then(() => request.abort());
    const connection = await request.promise.catch((error) => {
      assert.equal(error.message, "aborted");
    });
    if (!connection) return;
    await query(connection);
    pool.release(connection);
  }
  await serve();
  await serve();
  await sleep(100);
  assert.equal(pool.numUsed(), 0, "a connection is still in use");
  await pool.destroy();
}
