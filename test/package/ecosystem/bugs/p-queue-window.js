// After the queue has been idle, a task is held back although the rate limit has room.
// Report: https://github.com/sindresorhus/p-queue/issues/251
// Baseline: finds it
import assert from "node:assert/strict";
import { choose, fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /with room to spare/ };

export async function program({ default: PQueue }) {
  const queue = new PQueue({ intervalCap: 2, interval: 500 });
  const send = fake(async () => {});
  const starts = [];
  for (let i = 0; i < 3; i++) {
    await sleep(choose(2) * 300);
    const added = Date.now();
    const recent = starts.filter((start) => added - start <= 500).length;
    await queue.add(() => (starts.push(Date.now()), send()));
    const waited = starts.at(-1) - added;
    assert.ok(recent >= 2 || waited < 100, `a task waited ${waited} ms with room to spare`);
  }
}
