// `destroy` resolves while a connection that the pool had dropped is still closing.
// Report: https://github.com/Vincit/tarn.js/issues/29
// Baseline: finds it
import assert from "node:assert/strict";
import { choose, fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /still open/ };

export async function program({ Pool }) {
  const network = fake(async () => {});
  let open = 0;
  const pool = new Pool({
    create: () => network().then(() => (open++, { broken: false })),
    validate: (connection) => !connection.broken,
    destroy: () => network().then(() => open--),
    min: 0,
    max: 2,
  });
  async function query() {
    const connection = await pool.acquire().promise;
    await network();
    connection.broken = choose(2) === 1;
    pool.release(connection);
  }
  await query();
  await query();
  await pool.destroy();
  assert.equal(open, 0, "a connection is still open");
}
