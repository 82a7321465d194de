import { describe, expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/values.js";
import { echo, open, shared, started } from "./pools.js";

describe.each([
  ["throws", /cannot load .*the database is down/],
  ["exits", /the thread ended/],
])("a module that %s while it loads", (how, message) => {
  function failing(times, threads) {
    const failures = shared(1).fill(times);
    const module = new URL("flaky-module.js", import.meta.url);
    return [open({ threads, workerData: { failures, how } }, module), failures];
  }

  test("on one thread of two fails no job, and that thread is replaced", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const [pool] = failing(1, 2);
    const moving = (n, bytes = Uint8Array.of(n)) =>
      pool.run(echo(bytes), { transfer: [bytes.buffer] }).then(([got]) => got);
    const jobs = range(200).map((n) => (n < 2 ? moving(n) : pool.run(echo(n))));
    expect(await Promise.all(jobs)).toEqual(range(200));

    // The first of these ends only when the second has run beside it.
    const [cells, runs] = [shared(1), shared(1)];
    const held = pool.run({ action: "waitFor", cells, value: 1, runs, id: 0 });
    await started(runs, 0);
    await Promise.all([held, pool.run({ action: "count", cells })]);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
  });

  test("on every thread fails the waiting jobs after one try each, and the next job tries again", async () => {
    const [pool, failures] = failing(100, 3);
    const outcomes = await Promise.allSettled(range(5000).map((n) => pool.run(echo(n))));
    expect([...new Set(outcomes.map(({ reason }) => reason.message))]).toEqual([
      expect.stringMatching(message),
    ]);
    expect(failures[0]).toBe(97);
    failures[0] = 0;
    expect(await pool.run(echo(1))).toBe(1);
  });
});

test("a module that crashes its thread as soon as it has loaded leaves no job pending", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const code = "export const act = (n) => n; setImmediate(() => process.exit(1))";
  const pool = open({}, `data:text/javascript,${code}`);
  const outcomes = await Promise.allSettled(range(20).map((n) => pool.run(n)));
  outcomes.forEach(({ value, reason }, n) => {
    expect(String(reason?.message ?? value)).toMatch(RegExp(`^(${n}$|the thread ended)`));
  });
});

test("a module may use parentPort without disturbing the pool", async () => {
  const code = `import { parentPort } from "node:worker_threads";
    parentPort.on("message", () => process.exit(1));
    export const act = (n) => (parentPort.postMessage("noise"), n);`;
  const pool = open({ threads: 1 }, `data:text/javascript,${encodeURIComponent(code)}`);
  expect([await pool.run(1), await pool.run(2)]).toEqual([1, 2]);
});
