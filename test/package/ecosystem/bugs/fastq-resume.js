// `resume` starts a full set of workers beside those that are still running.
// Report: https://github.com/mcollina/fastq/issues/80
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /jobs at once/ };

export async function program({ default: fastq }) {
  const send = fake(async () => {});
  const renewToken = fake(async () => {});
  let running = 0;
  let most = 0;
  const queue = fastq.promise(async (job) => {
    most = Math.max(most, ++running);
    await send(job);
    running--;
    return job;
  }, 2);
  const results = Promise.all([1, 2, 3, 4].map((job) => queue.push(job)));
  queue.pause();
  await renewToken();
  queue.resume();
  assert.deepEqual(await results, [1, 2, 3, 4]);
  assert.ok(most <= 2, `${most} jobs at once`);
}
