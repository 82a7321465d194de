// `drain` and `clear` leave open a connection that was still being made.
// Report: https://github.com/coopernurse/node-pool/issues/159
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /still open/ };

export async function program({ default: { createPool } }) {
  let open = 0;
  const factory = {
    create: fake(async () => ({ id: open++ })),
    destroy: fake(async () => void open--),
  };
  const query = fake(async () => "row");
  const pool = createPool(factory, { min: 2, max: 2 });
  assert.equal(await pool.use(query), "row");
  await pool.drain();
  await pool.clear();
  assert.equal(open, 0, "a connection is still open");
}
