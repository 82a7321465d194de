// `destroyAllNow` resolves before the connections have closed.
// Report: https://github.com/sequelize/sequelize-pool/pull/12
// Baseline: finds it
import assert from "node:assert/strict";
import { declared } from "../fakes.js";

export const symptom = { kind: "error", cause: /still open/ };

export async function program({ Pool }) {
  let open = 0;
  const create = declared(() => ({ id: ++open }), { name: "connect" });
  const destroy = declared(() => void open--, { name: "close" });
  const pool = new Pool({ create, destroy, validate: () => true, min: 0, max: 1 });
  pool.release(await pool.acquire());
  await pool.drain();
  await pool.destroyAllNow();
  assert.equal(open, 0, "a connection is still open");
}
