// A mutex loses no update, and is granted in the order asked.
import assert from "node:assert/strict";
import { Mutex, withTimeout } from "async-mutex";
import { fake } from "../fakes.js";

export async function program() {
  const mutex = withTimeout(new Mutex(), 60_000);
  let text = "";
  const read = fake(async () => text);
  const write = fake(async (value) => void (text = value));
  const append = (letter) => mutex.runExclusive(async () => write((await read()) + letter));
  await Promise.all(["a", "b", "c"].map(append));
  assert.deepEqual([text, mutex.isLocked()], ["abc", false]);
}
