// `pMapIterable` runs more mappers at once than `concurrency` allows.
// Report: https://github.com/sindresorhus/p-map/issues/76
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /uploads at once/ };

export async function program({ pMapIterable }) {
  const readRow = fake(async (id) => ({ id }));
  const send = fake(async () => {});
  async function* rows() {
    for (const id of [1, 2, 3, 4]) yield await readRow(id);
  }
  let running = 0;
  async function upload(row) {
    assert.ok(++running <= 2, `${running} uploads at once`);
    await send(row);
    running--;
    return row.id;
  }
  const ids = [];
  for await (const id of pMapIterable(rows(), upload, { concurrency: 2, backpressure: 4 })) {
    ids.push(id);
  }
  assert.deepEqual(ids, [1, 2, 3, 4]);
}
