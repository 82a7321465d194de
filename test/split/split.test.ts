import {
  background,
  Chan,
  ContextCancelError,
  fromErrorFunction,
  fromErrorFunctions,
  fromFunction,
  fromFunctions,
  gosched,
  JobChannelFullError,
  PanicError,
  split,
  splitSlice,
  Splitter,
  UserCancelError,
  withCancel,
} from "gochan";
import { describe, expect, test, vi } from "vitest";
import { idle, parked, states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { chanOf, collect, range, throws } from "../support/values.js";

const ctx = background();
const same = fromFunction((n) => n, 4);

describe("faults of the Go package that this port does not have", () => {
  test("splitSlice does all of 10,000 jobs", async () => {
    expect(await splitSlice(ctx, range(10_000), same)).toEqual(range(10_000));
  });

  test("splitSlice uses each of three different functions", async () => {
    const funcs = fromFunctions([..."abc"].map((name) => () => gosched().then(() => name)));
    expect(new Set(await splitSlice(ctx, range(30), funcs))).toEqual(new Set("abc"));
  });

  test("2,000 errors can be read last", async () => {
    const [results, errors] = split(ctx, chanOf(range(2000)), fromFunction(throws("no"), 4));
    expect([await collect(results), (await collect(errors)).length]).toEqual([[], 2000]);
  });

  test.each([false, true])(
    "a cancel with the results full ends every worker (ordered: %s)",
    async (ordered) => {
      const jobs = chanOf(range(100));
      const [results, errors, cancel] = split(ctx, jobs, same, { resultCapacity: 2, ordered });
      await idle();
      cancel();
      expect(await collect(errors)).toEqual([new UserCancelError()]);
      expect([results.len, parked(results, jobs)]).toEqual([2, 0]);
    },
  );
});

describe("split", () => {
  test("after a stop, running jobs finish: results are kept, errors only logged", async () => {
    const [parent, cancel] = withCancel(ctx);
    const logger = { debug: vi.fn(), error: vi.fn() };
    const jobs = chanOf(["kept", "fails", "never taken"]);
    const fn = async (job, ctx) => {
      await ctx.done.recv();
      return job === "kept" ? job : throws(new Error(job))();
    };
    const [results, errors] = split(parent, jobs, fromFunction(fn, 2), { logger });
    await idle();
    cancel("why");
    expect([await collect(results), jobs.len]).toEqual([["kept"], 1]);
    expect(await collect(errors)).toEqual([new ContextCancelError("why")]);
    expect(logger.error.mock.calls).toEqual([["split: a job failed: fails"]]);
    expect(logger.debug).toHaveBeenCalledWith("split: stopping: context cancellation");
  });

  test("a cancelled context is reported while jobs still run, and a late cancel does nothing", async () => {
    const [parent, cancel] = withCancel(ctx);
    const [, errors] = split(parent, chanOf([1]), [() => new Promise(() => {})]);
    await idle();
    cancel();
    expect((await errors.recv())[0]).toBeInstanceOf(ContextCancelError);

    const [results, none, stop] = split(ctx, chanOf([1]), same);
    await collect(results);
    stop();
    expect(await collect(none)).toEqual([]);
  });

  test("ordered runs only a bounded way past a slow job", async () => {
    const [jobs, release] = [chanOf(range(1000)), new Chan()];
    const fn = async (n) => (n === 0 ? release.recv().then(() => n) : n);
    const [results] = split(ctx, jobs, fromFunction(fn, 4), { ordered: true, resultCapacity: 10 });
    await idle();
    expect([results.len, 1000 - jobs.len]).toEqual([0, 1 + 4 + 10]);
    release.close();
    expect(await collect(results)).toEqual(range(1000));
  });

  test("finished runs leave nothing on a long-lived context", async () => {
    const [root, cancel] = withCancel(ctx);
    const retained = await retainedBy(async () => {
      for (let i = 0; i < 10_000; i++) {
        await collect(split(root, chanOf([1]), same)[0]);
        await splitSlice(root, [1], same);
      }
    });
    cancel();
    expect(retained).toBeLessThan(FLAT);
  });
});

describe("splitSlice", () => {
  test("rejects at once, cancels the running jobs, and ends an endless source", async () => {
    let seen;
    const source = (function* () {
      for (let n = 0; ; n++) yield n;
    })();
    const stuck = (_, ctx) => new Promise(() => (seen = ctx));
    await expect(splitSlice(ctx, source, [stuck, throws("no")])).rejects.toBe("no");
    await idle();
    expect([seen.cause(), source.next().done]).toEqual(["no", true]);
  });

  test("rejects with a cancelled context's cause, or what the source or onProgress throws", async () => {
    const [cancelled, cancel] = withCancel(ctx);
    cancel("why");
    await expect(splitSlice(cancelled, [], same)).rejects.toEqual(new ContextCancelError("why"));
    await expect(splitSlice(ctx, { [Symbol.iterator]: throws("source") }, same)).rejects.toBe(
      "source",
    );
    await expect(splitSlice(ctx, [1], same, { onProgress: throws("progress") })).rejects.toBe(
      "progress",
    );
  });
});

describe("Splitter", () => {
  test("do refuses when full, submit waits, and a stop refuses both", async () => {
    const splitter = new Splitter(ctx, [(_, ctx) => ctx.done.recv()], { jobCapacity: 1 });
    splitter.do(1);
    expect(() => splitter.do(2)).toThrow(JobChannelFullError);
    const submits = [splitter.submit(2), splitter.submit(3)].map(track);
    expect(await states(...submits)).toBe("resolved pending");
    splitter.cancel();
    expect(() => splitter.do(4)).toThrow(UserCancelError);
    expect([await states(submits[1]), submits[1].value]).toEqual([
      "rejected",
      new UserCancelError(),
    ]);
  });

  test("a job after done panics, also once the run has ended", async () => {
    const splitter = new Splitter(ctx, same);
    splitter.done();
    expect(() => splitter.do(1)).toThrow(PanicError);
    await collect(splitter.results);
    await expect(splitter.submit(1)).rejects.toThrow(PanicError);
  });
});

test("the error builders read Go's pair", async () => {
  const fn = async (n) => [[n, null], [n], [n, new Error("failed")], n][n];
  for (const funcs of [fromErrorFunction(fn, 1), fromErrorFunctions([fn])]) {
    const [results, errors] = split(ctx, chanOf(range(4)), funcs);
    expect(await collect(results)).toEqual([0, 1]);
    expect((await collect(errors)).map(({ message }) => message)).toEqual([
      "failed",
      "fn's return value must be a [result, error] pair; got 3",
    ]);
  }
});

test("wrong arguments are refused before any job is taken", async () => {
  const jobs = chanOf([1]);
  for (const count of [0, 1.5, NaN]) expect(() => fromFunction(Number, count)).toThrow(RangeError);
  expect(() => split(ctx, jobs, [])).toThrow("funcs must hold at least one");
  expect(() => split(ctx, jobs, Number)).toThrow("funcs must be an array of functions");
  expect(() => split(ctx, [1], same)).toThrow("jobs must be a channel");
  expect(() => split(null, jobs, same)).toThrow("the context must be");
  expect(() => split(ctx, jobs, same, { resultCapacity: -1 })).toThrow("options.resultCapacity");
  expect(() => split(ctx, jobs, same, { logger: {} })).toThrow("options.logger.debug");
  expect(() => new Splitter(ctx, same, { jobCapacity: 0.5 })).toThrow("options.jobCapacity");
  await expect(splitSlice(ctx, [1], [Number, 5])).rejects.toThrow("funcs[1] must be a function");
  await idle();
  expect(jobs.len).toBe(1);
});

test("fromFunction names a count that no array can hold", () => {
  expect(() => fromFunction(String, Number.MAX_SAFE_INTEGER)).toThrow("workerCount must be small");
});
