// Tasks start in the order in which they were added, and within the limit.
import assert from "node:assert/strict";
import pLimit from "p-limit";
import { fake } from "../fakes.js";

export async function program() {
  const send = fake(async () => {});
  const limit = pLimit(2);
  const started = [];
  let running = 0;
  async function upload(id) {
    started.push(id);
    assert.ok(++running <= 2);
    await send(id);
    running--;
    return id;
  }
  const ids = [1, 2, 3, 4, 5];
  assert.deepEqual(await Promise.all(ids.map((id) => limit(upload, id))), ids);
  assert.deepEqual(started, ids);
}
