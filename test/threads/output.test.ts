import { DeadlineExceededError } from "gochan";
import { expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/values.js";
import { open, shared, started } from "./pools.js";

const lines = (count) =>
  range(count)
    .map((n) => `é ${n}\n`)
    .join("");

/** Returns a function that gives what has reached stdout. */
function capture() {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.map(([bytes]) => bytes).join("");
}

test.each([
  ["returns", undefined],
  ["throws", { action: "throwRich" }],
  ["exits", { action: "exit" }],
  ["crashes", { action: "crash" }],
])("all that a job logs is written before it settles, when it %s", async (_, then) => {
  const written = capture();
  await open({ threads: 1 })
    .run({ action: "log", lines: 2000, then })
    .catch(() => {});
  expect(written()).toBe(lines(2000));
});

test("so is what it logged before it got stuck and was ended", async () => {
  const written = capture();
  const [pool, runs] = [open({ threads: 1 }), shared(1)];
  const job = pool.run({ action: "log", lines: 5, then: { action: "spin", runs, id: 0 } });
  await started(runs, 0);
  await Promise.allSettled([job, pool.close({ signal: AbortSignal.abort() })]);
  expect(written()).toBe(lines(5));
});

test("what a thread logs between jobs is written by the time the pool has closed", async () => {
  const written = capture();
  const [pool, runs, cells] = [open({ threads: 1 }), shared(1), shared(1)];
  const then = { action: "log", lines: 5, then: { action: "spin", runs, id: 0 } };
  await pool.run({ action: "later", cells, then });
  Atomics.store(cells, 0, 1);
  await started(runs, 0);
  await pool.close();
  expect(written()).toBe(lines(5));
});

test("a job that logs for ever still times out", async () => {
  capture();
  const job = open({ threads: 1, timeout: 20 }).run({ action: "log", lines: Infinity });
  await expect(job).rejects.toBeInstanceOf(DeadlineExceededError);
});
