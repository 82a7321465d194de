// Tasks start by priority, and `onIdle` waits for them all.
import assert from "node:assert/strict";
import PQueue from "p-queue";
import { fake } from "../fakes.js";

export async function program() {
  const queue = new PQueue({ concurrency: 2, autoStart: false, timeout: 60_000 });
  const send = fake(async () => {});
  const started = [];
  let done = 0;
  for (const priority of [1, 3, 0, 2]) {
    async function task() {
      started.push(priority);
      assert.ok(started.length - done <= 2);
      await send();
      done++;
    }
    queue.add(task, { priority });
  }
  await queue.start().onIdle();
  assert.deepEqual([started, done], [[3, 2, 1, 0], 4]);
}
