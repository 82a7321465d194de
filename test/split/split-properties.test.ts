import fc from "fast-check";
import {
  background,
  ContextCancelError,
  fromFunction,
  go,
  split,
  splitSlice,
  Splitter,
  UserCancelError,
  withCancel,
} from "gochan";
import { expect } from "vitest";
import { pause, property, stopDelay } from "../support/runtimes.js";
import { chanOf, collect, range, sorted } from "../support/values.js";
import { expectOutcomes, jobs, runJob } from "./jobs.js";
import { fewerCases } from "../pipe/quick.js";

fewerCases(80);

const workers = fc.integer({ min: 1, max: 4 });
const settings = {
  jobs,
  workers,
  stop: stopDelay,
  byContext: fc.boolean(),
  options: fc.record({
    ordered: fc.boolean(),
    stopOnError: fc.boolean(),
    resultCapacity: fc.constantFrom(0, 1, 100),
    jobCapacity: fc.nat(2),
  }),
};

/** Workers that note each job they start, and the most that ran at once. */
function watched(count) {
  const seen = { started: [], running: 0, most: 0, late: 0 };
  async function fn(job, ctx) {
    if (ctx.err()) seen.late++;
    seen.started.push(job);
    seen.most = Math.max(seen.most, ++seen.running);
    return runJob(job).finally(() => seen.running--);
  }
  return [fromFunction(fn, count), seen];
}

function expectRun({ jobs, workers, options }, seen, results, errors) {
  const stops = errors.filter(
    (error) =>
      options.stopOnError ||
      error instanceof UserCancelError ||
      error instanceof ContextCancelError,
  );
  expect(stops).toEqual(stops.length > 0 ? [errors.at(-1)] : []);
  expectOutcomes(
    jobs,
    results,
    errors.filter(({ name }) => name === "Error"),
    stops.length === 0,
  );
  expect(seen.most).toBeLessThanOrEqual(workers);
  expect(seen.running).toBe(0);
  if (options.ordered) expect(results).toEqual(sorted(results));
  if (options.resultCapacity > jobs.length) {
    expect(sorted(results)).toEqual(
      sorted(seen.started.filter((job) => !job.fails).map(({ id }) => id)),
    );
  }
}

property(
  "split gives one outcome a job, or one stop, and takes no job after it",
  fc.record(settings),
  async (input) => {
    const [ctx, cancelContext] = withCancel(background());
    const [funcs, seen] = watched(input.workers);
    const source = chanOf(input.jobs);
    const [results, errors, cancel] = split(ctx, source, funcs, input.options);
    let leftAtStop;
    if (input.stop !== undefined) {
      await pause(input.stop); // with nobody reading, so the workers must end unaided
      (input.byContext ? cancelContext : cancel)();
      leftAtStop = source.len;
    }
    const errorsFirst = leftAtStop === undefined ? undefined : await collect(errors);
    expectRun(input, seen, await collect(results), errorsFirst ?? (await collect(errors)));
    expect(source.len).toBe(leftAtStop ?? source.len);
    expect(sorted(seen.started.map(({ id }) => id))).toEqual(range(input.jobs.length - source.len));
  },
);

property("Splitter runs only the jobs that submit accepted", fc.record(settings), async (input) => {
  const [ctx, cancelContext] = withCancel(background());
  const [funcs, seen] = watched(input.workers);
  const splitter = new Splitter(ctx, funcs, input.options);
  if (input.stop !== undefined) {
    go(() => pause(input.stop).then(() => (input.byContext ? cancelContext() : splitter.cancel())));
  }
  const refusals = new Map();
  async function submitAll() {
    for (const job of input.jobs) await splitter.submit(job).catch((e) => refusals.set(job, e));
    splitter.done();
  }
  const [results, errors] = await Promise.all([
    collect(splitter.results),
    collect(splitter.errors),
    submitAll(),
  ]);
  expectRun(input, seen, results, errors);
  for (const [job, error] of refusals) {
    expect(seen.started).not.toContain(job);
    expect(error).toBe(errors.at(-1));
  }
});

property(
  "splitSlice gives every result in order, or one error and then starts nothing",
  fc.record({ jobs, workers, stop: stopDelay }),
  async ({ jobs, workers, stop }) => {
    const [ctx, cancel] = withCancel(background());
    if (stop !== undefined) go(() => pause(stop).then(cancel));
    const [funcs, seen] = watched(workers);
    const progress = [];
    const outcome = await splitSlice(ctx, jobs, funcs, {
      onProgress: (n) => progress.push(n),
    }).catch((e) => e);
    const counts = [seen.started.length, progress.length];
    await pause(8);

    if (outcome instanceof ContextCancelError) expect(stop).toBeDefined();
    else if (outcome instanceof Error) expect(jobs[outcome.message].fails).toBe(true);
    else expect([outcome, progress.length]).toEqual([range(jobs.length), jobs.length]);
    expect([seen.started.length, progress.length]).toEqual(counts);
    expect(progress).toEqual(range(progress.length).map((n) => n + 1));
    expect([new Set(seen.started).size, seen.late]).toEqual([seen.started.length, 0]);
    expect(seen.most).toBeLessThanOrEqual(workers);
  },
);
