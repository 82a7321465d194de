// `waitForUnlock` ignores the timeout of `withTimeout`.
// Report: https://github.com/DirtyHairy/async-mutex/commit/364c02c8a884bf438f16f04de5809ecacc77c51f
// Baseline: misses it
import assert from "node:assert/strict";
import { declared, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /outlasted its timeout/ };

export async function program({ Mutex, withTimeout }) {
  const mutex = withTimeout(new Mutex(), 20);
  const holder = mutex.runExclusive(declared(() => {}, { name: "write" }));
  const wait = mutex.waitForUnlock().catch(() => {});
  assert(await Promise.race([wait.then(() => true), sleep(60)]), "a wait outlasted its timeout");
  await holder;
}
