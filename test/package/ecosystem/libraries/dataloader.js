// Loads of one tick make one batch, as do the loads that follow from them.
import assert from "node:assert/strict";
import DataLoader from "dataloader";
import { fake } from "../fakes.js";

export async function program() {
  const batches = [];
  const users = new DataLoader(
    fake(async (ids) => {
      batches.push([...ids]);
      return ids.map((id) => ({ id, boss: id * 10 }));
    }),
  );
  async function bossOf(id) {
    const user = await users.load(id);
    return (await users.load(user.boss)).id;
  }
  assert.deepEqual(await Promise.all([1, 2, 1].map(bossOf)), [10, 20, 10]);
  assert.deepEqual(batches, [
    [1, 2],
    [10, 20],
  ]);
}
