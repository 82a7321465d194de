// After `mutex.release()` hands the lock to a waiter, the next release does nothing.
// Report: https://github.com/DirtyHairy/async-mutex/issues/27
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "deadlock" };

export async function program({ Mutex }) {
  const mutex = new Mutex();
  let balance = 0;
  const read = fake(async () => balance);
  async function deposit(amount) {
    await mutex.acquire();
    try {
      balance = (await read()) + amount;
    } finally {
      mutex.release();
    }
  }
  await Promise.all([deposit(1), deposit(2), deposit(3)]);
  assert.equal(balance, 6);
}
