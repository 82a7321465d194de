// `waitForUnlock` resolves although the lock has gone straight to the next waiter.
// Report: https://github.com/DirtyHairy/async-mutex/issues/52
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /still locked/ };

export async function program({ Mutex }) {
  const mutex = new Mutex();
  const write = fake(async () => {});
  const saves = ["a", "b"].map((text) => mutex.runExclusive(() => write(text)));
  await mutex.waitForUnlock();
  assert.ok(!mutex.isLocked(), "the mutex is still locked");
  await Promise.all(saves);
}
