// Jobs run one at a time, in order.
import assert from "node:assert/strict";
import Bottleneck from "bottleneck";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const limiter = new Bottleneck({ maxConcurrent: 1, minTime: 5 });
  const send = fake(async (id) => id);
  const log = [];
  async function job(id) {
    log.push(`start ${id}`);
    log.push(`end ${await send(id)}`);
  }
  await Promise.all([1, 2, 3].map((id) => limiter.schedule(job, id)));
  assert.deepEqual(
    log,
    [1, 2, 3].flatMap((id) => [`start ${id}`, `end ${id}`]),
  );
}
