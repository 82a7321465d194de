// Jobs start in order and within the limit, and `drained` waits for them all.
import assert from "node:assert/strict";
import fastq from "fastq";
import { fake } from "../fakes.js";

export async function program() {
  const send = fake(async () => {});
  const started = [];
  let running = 0;
  const queue = fastq.promise(async (job) => {
    started.push(job);
    assert.ok(++running <= 2);
    await send(job);
    running--;
    return job * 2;
  }, 2);
  const results = [1, 2, 3, 4].map((job) => queue.push(job));
  await queue.drained();
  assert.deepEqual([started, running], [[1, 2, 3, 4], 0]);
  assert.deepEqual(await Promise.all(results), [2, 4, 6, 8]);
  await queue.drained(); // also when it is idle
}
