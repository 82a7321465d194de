// Every way of ending a job, mixed. `SEED` chooses the mix; the threads' timing is their own.
import fc from "fast-check";
import { DeadlineExceededError } from "gochan";
import { ThreadPool } from "gochan/threads";
import { expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../support/values.js";
import { fixture, shared } from "./pools.js";

const ENDED = "the thread ended before it finished this job";
const CLOSED = "the ThreadPool was closed before this job finished";

/** How to offer each kind of job, and the outcome that it has if nothing disturbs it. */
const kinds = {
  echo: (pool, job, options) => [
    pool.run({ ...job, action: "echo", value: job.id }, options),
    job.id,
  ],
  throws: (pool, job, options) => [
    pool.run({ ...job, action: "throwValue", value: -job.id }, options),
    -job.id,
  ],
  uncloneable: (pool, job, options) => [
    pool.run({ ...job, action: "uncloneable" }, options),
    "() => {} could not be cloned.",
  ],
  transfers(pool, job, options) {
    const value = Int32Array.of(job.id);
    const transfer = [value.buffer];
    const result = pool.run({ ...job, action: "giveBack", value }, { ...options, transfer });
    return [result, Int32Array.of(job.id)];
  },
  streams: (pool, job, options) => [
    collect(pool.stream({ ...job, action: "numbers", cells: shared(2), value: 3 }, options)),
    [0, 1, 2],
  ],
  exits: (pool, job, options) => [pool.run({ ...job, action: "exit" }, options), ENDED],
  crashes: (pool, job, options) => [pool.run({ ...job, action: "crash" }, options), ENDED],
  sticks: (pool, job, options) => [
    pool.run({ ...job, action: "spin" }, { ...options, timeout: 2 }),
    "timed out",
  ],
};

const plans = fc.record({
  threads: fc.integer({ min: 1, max: 3 }),
  onAbort: fc.constantFrom("abandon", "terminate"),
  /** The close is forced when this many jobs have settled. */
  forceAt: fc.option(fc.integer({ min: 1, max: 300 }), { freq: 2 }),
  jobs: fc.array(
    fc.record({
      kind: fc.oneof(
        { weight: 80, arbitrary: fc.constant("echo") },
        { weight: 18, arbitrary: fc.constantFrom("throws", "uncloneable", "transfers", "streams") },
        { weight: 2, arbitrary: fc.constantFrom("exits", "crashes", "sticks") },
      ),
      timed: fc.nat(9).map((n) => n === 5),
      /** It is aborted when the job this many places before it settles. */
      abortAfter: fc.oneof(
        { weight: 9, arbitrary: fc.constant(0) },
        fc.integer({ min: 1, max: 9 }),
      ),
      /** The next job is offered only when this one has settled. */
      awaited: fc.nat(49).map((n) => n === 25),
    }),
    { minLength: 150, maxLength: 300, size: "max" },
  ),
});

function describeError(error) {
  if (error instanceof DeadlineExceededError) return "timed out";
  return error instanceof Error ? error.message.split(":")[0] : error;
}

test("amid crashes, timeouts, aborts, transfers, streams and a forced close, each job has its own outcome and none runs twice", async () => {
  const warn = vi.spyOn(process, "emitWarning");
  onTestFinished(() => warn.mockRestore());

  async function check({ threads, onAbort, forceAt, jobs }) {
    const pool = new ThreadPool(fixture, { export: "act", threads, onAbort });
    const [runs, force] = [shared(jobs.length), new AbortController()];
    const controllers = jobs.map(() => new AbortController());
    const [outcomes, undisturbed] = [[], []];
    let settled = 0;

    function onSettled(id) {
      jobs.forEach(({ abortAfter }, later) => {
        if (abortAfter > 0 && later - abortAfter === id) controllers[later].abort("aborted");
      });
      if (++settled !== forceAt) return;
      pool.close(force).catch(() => {});
      force.abort("forced");
    }
    for (const [id, { kind, timed, awaited }] of jobs.entries()) {
      if (force.signal.aborted) break;
      const options = { signal: controllers[id].signal, timeout: timed ? 1 : undefined };
      const [promise, outcome] = kinds[kind](pool, { id, runs }, options);
      undisturbed.push(outcome);
      outcomes.push(promise.catch(describeError).finally(() => onSettled(id)));
      if (awaited) await outcomes[id];
    }
    const got = await Promise.all(outcomes);
    await pool.close();

    got.forEach((outcome, id) => {
      const { timed, abortAfter } = jobs[id];
      const mayNotHaveRun =
        (abortAfter > 0 && outcome === "aborted") ||
        (force.signal.aborted && outcome === CLOSED) ||
        (timed && outcome === "timed out") ||
        (jobs[id].kind === "sticks" && outcome === "timed out");
      if (mayNotHaveRun) expect(runs[id]).toBeLessThanOrEqual(1);
      else expect([id, outcome, runs[id]]).toEqual([id, undisturbed[id], 1]);
    });
    expect(warn.mock.calls).toEqual([]);
  }
  // Shrinking cannot repeat the threads' timing.
  const numRuns = process.env.THOROUGH ? 60 : 6;
  await fc.assert(fc.asyncProperty(plans, check), { numRuns, endOnFailure: true });
});
