// Bluebird still runs its callbacks after a search that failed with some queued.
import assert from "node:assert/strict";
import Bluebird from "bluebird";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /out of order/ };

const fetchRow = fake(async (id) => id);

export async function first() {
  const rows = [];
  async function copy(id) {
    rows.push(await fetchRow(id));
    const logged = Bluebird.resolve(id).then(String);
    assert.equal(rows.length, id, "a row came out of order");
    await logged;
  }
  await Promise.all([copy(1), copy(2)]);
}

export async function next() {
  assert.deepEqual(await Bluebird.map([1, 2], (id) => fetchRow(id)), [1, 2]);
}
