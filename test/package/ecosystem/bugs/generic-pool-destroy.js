// After a broken connection is destroyed, a caller that was waiting for one waits for ever.
// Report: https://github.com/coopernurse/node-pool/pull/173
// Baseline: finds it
import assert from "node:assert/strict";
import { choose, fake } from "../fakes.js";

export const symptom = { kind: "deadlock" };

export async function program({ default: { createPool } }) {
  const factory = { create: fake(async () => ({})), destroy: fake(async () => {}) };
  const pool = createPool(factory, { max: 2 });
  const query = fake(async (id) => {
    if (choose(2)) throw new Error("connection reset");
    return id;
  });
  async function read(id) {
    const connection = await pool.acquire();
    try {
      const row = await query(id, connection);
      await pool.release(connection);
      return row;
    } catch {
      await pool.destroy(connection);
      return -id;
    }
  }
  const rows = await Promise.all([1, 2, 3].map(read));
  assert.deepEqual(rows.map(Math.abs), [1, 2, 3]);
  assert.equal(pool.borrowed, 0);
}
