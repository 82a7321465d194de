import fc from "fast-check";
import { DeadlineExceededError } from "gochan";
import { ThreadPool } from "gochan/threads";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/values.js";
import { echo, open, shared, started, warm } from "./pools.js";

const withTeardown = new URL("with-teardown.js", import.meta.url);
const spin = (runs, id = 0) => ({ action: "spin", runs, id });
const outcomes = async (promises) =>
  (await Promise.allSettled(promises)).map(({ value, reason }) => reason ?? value);

test("ending a thread, for a timeout or an abort, fails only the job that it was running", async () => {
  const pool = await warm({ onAbort: "terminate" });
  const kind = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom("quick", "quick, timed", "quick, aborted") },
    fc.constantFrom("stuck, timed", "stuck, aborted"),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(kind, { maxLength: 40, size: "max" }), async (kinds) => {
      const runs = shared(kinds.length);
      const results = await outcomes(
        kinds.map((kind, id) => {
          const controller = new AbortController();
          if (kind.endsWith("aborted")) started(runs, id).then(() => controller.abort("stopped"));
          const job = kind.startsWith("stuck") ? spin(runs, id) : { ...echo(id), runs, id };
          const timeout = kind.endsWith("timed") ? 1 : undefined;
          return pool.run(job, { signal: controller.signal, timeout });
        }),
      );
      kinds.forEach((kind, id) => {
        const allowed = kind.startsWith("quick") ? [id] : [];
        if (kind !== "quick") {
          allowed.push(kind.endsWith("timed") ? new DeadlineExceededError() : "stopped");
        }
        expect(allowed).toContainEqual(results[id]);
        expect(runs[id]).toBeLessThanOrEqual(1);
      });
    }),
    { numRuns: 8 },
  );
});

test("an abort that comes after its job has finished leaves the next job running", async () => {
  const pool = await warm({ threads: 1, onAbort: "terminate" });
  const [cells, runs, controller] = [shared(1), shared(2), new AbortController()];
  const both = outcomes([
    pool.run({ action: "waitFor", cells, value: 1, runs, id: 0 }, controller),
    pool.run({ action: "waitFor", cells, value: 2, runs, id: 1 }),
  ]);
  await started(runs, 0);
  // This blocks, so the first job's reply is still unread at the abort. The limit is for a machine so
  // slow that the pool has sent the jobs apart, and the second cannot leave meanwhile.
  Atomics.store(cells, 0, 1);
  Atomics.wait(runs, 1, 0, 2000);
  controller.abort("late");
  Atomics.store(cells, 0, 2);
  expect(await both).toEqual(["late", undefined]);
});

describe("timeout", () => {
  test("counts from the job's start, and a job's own overrides the pool's", async () => {
    const pool = open({ threads: 1, timeout: 1000 });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    onTestFinished(() => vi.useRealTimers());
    const [cells, runs] = [shared(1), shared(2)];
    const patient = pool.run(
      { action: "waitFor", cells, value: 1, runs, id: 0 },
      { timeout: Infinity },
    );
    const failed = vi.fn();
    const stuck = pool.run(spin(runs, 1)).catch(failed);
    await started(runs, 0);
    await vi.advanceTimersByTimeAsync(5000);
    Atomics.store(cells, 0, 1);
    await patient;

    while (vi.getTimerCount() === 0) await new Promise(setImmediate);
    await vi.advanceTimersByTimeAsync(999);
    expect(failed).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    await stuck;
    expect(failed).toHaveBeenCalledWith(expect.any(DeadlineExceededError));
    expect(failed.mock.calls[0][0].timeout).toBe(1000);
    expect([await pool.run(echo(1)), vi.getTimerCount()]).toEqual([1, 0]);
  });

  test("frees the thread of a job that was abandoned", async () => {
    const pool = open({ threads: 1 });
    const [runs, controller] = [shared(1), new AbortController()];
    const stuck = pool.run(spin(runs), { signal: controller.signal, timeout: 50 }).catch(() => {});
    await Promise.race([started(runs, 0), stuck]);
    controller.abort();
    expect(await pool.run(echo(1))).toBe(1);
  });
});

test("a thread that passes its resourceLimits fails its job alone", async () => {
  const pool = open({ threads: 1, resourceLimits: { maxOldGenerationSizeMb: 24 } });
  const [error, next] = await outcomes([pool.run({ action: "hoard" }), pool.run(echo(1))]);
  expect([error.cause.code, next]).toEqual(["ERR_WORKER_OUT_OF_MEMORY", 1]);
});

describe("close", () => {
  test.each(["during", "before"])(
    "fails what is unfinished, given an abort %s it",
    async (when) => {
      const pool = await warm({ threads: 1 });
      const [runs, controller] = [shared(2000), new AbortController()];
      const results = outcomes([
        pool.run(echo("done")),
        ...range(2000).map((id) => pool.run(spin(runs, id))),
      ]);
      await started(runs, 0);
      if (when === "before") controller.abort("now");
      const closing = pool.close(controller);
      controller.abort("now");
      await expect(closing).rejects.toBe("now");

      const [first, ...rest] = await results;
      expect([first, ...new Set(rest.map(({ message, cause }) => `${message}: ${cause}`))]).toEqual(
        ["done", "the ThreadPool was closed before this job finished: now"],
      );
      await pool.close();
      expect(runs.reduce((sum, n) => sum + n)).toBe(1);
    },
  );

  test("when forced by a job's failure, runs none of the jobs behind it", async () => {
    const pool = await warm({ threads: 1 });
    const forced = pool
      .run({ action: "exit" })
      .catch(() => pool.close({ signal: AbortSignal.abort("now") }));
    expect(await outcomes([forced, pool.run(echo(1))])).toMatchObject(["now", { cause: "now" }]);
  });

  test("awaits teardown once on each thread that loaded the module", async () => {
    const [cells, gate, runs] = [shared(1), shared(1), shared(2)];
    const pool = open({ threads: 3, workerData: { action: "count", cells } }, withTeardown);
    for (const id of [0, 1]) pool.run({ action: "waitFor", cells: gate, value: 1, runs, id });
    await Promise.all([started(runs, 0), started(runs, 1)]);
    Atomics.store(gate, 0, 1);
    const warn = vi.spyOn(process, "emitWarning");
    onTestFinished(() => warn.mockRestore());
    await Promise.all([pool.close(), pool.close()]);
    expect([cells[0], warn.mock.calls]).toEqual([2, []]);
  });

  test("rejects with teardown's error", async () => {
    const pool = new ThreadPool(withTeardown, {
      export: "act",
      threads: 1,
      workerData: { action: "throwRich" },
    });
    await pool.run(echo(1));
    await expect(pool.close()).rejects.toMatchObject({ code: "E_OUTER" });
  });

  test("can be forced past a teardown that is stuck", async () => {
    const [runs, controller] = [shared(1), new AbortController()];
    const pool = open({ threads: 1, workerData: spin(runs) }, withTeardown);
    await pool.run(echo(1));
    const closing = outcomes([pool.close(), pool.close(controller)]);
    await started(runs, 0);
    controller.abort("now");
    expect(await closing).toEqual([undefined, "now"]);
  });
});
