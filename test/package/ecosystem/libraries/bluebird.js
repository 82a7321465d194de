// `map` keeps its limit and its order, and `using` disposes of a resource after a failure too.
import assert from "node:assert/strict";
import Bluebird from "bluebird";
import { choose, fake } from "../fakes.js";

export async function program() {
  const connect = fake(async () => ({}));
  const query = fake(async (id) => {
    if (choose(2)) throw new Error("failed");
    return id;
  });
  let open = 0;
  function connection() {
    assert.ok(++open <= 2);
    return Bluebird.resolve(connect()).disposer(() => open--);
  }
  const read = (id) =>
    Bluebird.using(connection(), () => query(id)).catch({ message: "failed" }, () => -id);
  const rows = await Bluebird.map([1, 2, 3], read, { concurrency: 2 }).delay(5).timeout(60_000);
  assert.deepEqual(rows.map(Math.abs), [1, 2, 3]);
  assert.equal(open, 0);
}
