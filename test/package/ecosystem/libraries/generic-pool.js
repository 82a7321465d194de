// No connection is lent twice at once, and all are closed at the end.
import assert from "node:assert/strict";
import genericPool from "generic-pool";
import { fake } from "../fakes.js";

export async function program() {
  let open = 0;
  const factory = {
    create: fake(async () => (open++, { busy: false })),
    destroy: fake(async () => void open--),
  };
  const pool = genericPool.createPool(factory, { max: 2, acquireTimeoutMillis: 60_000 });
  const query = fake(async (id) => id);
  const read = (id) =>
    pool.use(async (connection) => {
      assert.ok(!connection.busy && open <= 2);
      connection.busy = true;
      const row = await query(id);
      connection.busy = false;
      return row;
    });
  assert.deepEqual(await Promise.all([1, 2, 3].map(read)), [1, 2, 3]);
  await pool.drain();
  await pool.clear();
  assert.equal(open, 0);
}
