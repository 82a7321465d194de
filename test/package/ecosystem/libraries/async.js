// `auto` follows its dependencies, `mapLimit` keeps order, and a `queue` drains.
import assert from "node:assert/strict";
import async from "async";
import { fake } from "../fakes.js";

export async function program() {
  const double = fake(async (n) => n * 2);
  const { sum } = await async.auto({
    one: async () => await double(1),
    many: async () => await async.mapLimit([1, 2, 3], 2, async (n) => await double(n)),
    sum: ["one", "many", async ({ one, many }) => `${one}+${many}`],
  });
  assert.equal(sum, "2+2,4,6");
  const done = [];
  const queue = async.queue(async (n) => done.push(await double(n)), 1);
  queue.push([1, 2, 3]);
  await queue.drain();
  assert.deepEqual(done, [2, 4, 6]);
}
