import { getEventListeners } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { background, pipe, split, splitSlice, Splitter, withCancel } from "gochan";
import { ThreadPool } from "gochan/threads";
import ts from "typescript";
import { describe, expect, onTestFinished, test } from "vitest";
import { node, script } from "../support/process.js";
import { chanOf, collect, range, sorted } from "../support/values.js";
import { echo, fixture, open, shared, started, warm } from "./pools.js";

test("plugs into splitSlice, pipe, split and Splitter", async () => {
  const { funcs } = open({ export: undefined }, "test/threads/fixture.js");
  const doubled = range(5000).map((n) => n * 2);
  expect(await splitSlice(background(), range(5000), funcs)).toEqual(doubled);
  expect(await pipe(background(), range(5000)).map(funcs).toArray()).toEqual(doubled);
  expect(sorted(await collect(split(background(), chanOf(range(5000)), funcs)[0]))).toEqual(
    doubled,
  );
  const splitter = new Splitter(background(), funcs);
  splitter.do(21);
  splitter.done();
  expect(await collect(splitter.results)).toEqual([42]);
});

describe("errors", () => {
  test("keep their name, message, stack, code and cause", async () => {
    const error = await open()
      .run({ action: "throwRich" })
      .catch((error) => error);
    expect(error).toMatchObject({ name: "Rich", message: "outer", code: "E_OUTER" });
    expect(error.stack).toContain("fixture.js");
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(error.cause).toMatchObject({ message: "inner", code: "E_INNER" });
  });

  test("a job or result that cannot be cloned fails alone", async () => {
    const pool = await warm();
    const jobs = [echo(1), echo(() => {}), { action: "uncloneable" }, echo(2)];
    const outcomes = await Promise.allSettled(jobs.map((job) => pool.run(job)));
    expect(outcomes.map(({ value, reason }) => value ?? reason.name)).toEqual([
      1,
      "DataCloneError",
      "DataCloneError",
      2,
    ]);
  });

  test("a result that cannot be read fails alone", async () => {
    const pool = await warm({ threads: 1 });
    const jobs = [echo(1), { action: "deep" }, echo(null), echo(3)];
    const outcomes = await Promise.allSettled(jobs.map((job) => pool.run(job)));
    expect(outcomes.map(({ value, reason }) => reason?.message ?? value)).toEqual([
      1,
      "this job's result could not be read",
      null,
      3,
    ]);
  });

  test.each([
    ["exit", "worker exited with code: 3"],
    ["crash", "boom"],
  ])("a thread's %s fails its job, and the thread is replaced", async (action, reason) => {
    const pool = open({ threads: 1 });
    const before = await pool.run({ action: "thread" });
    await expect(pool.run({ action })).rejects.toThrow(
      `the thread ended before it finished this job: ${reason}`,
    );
    expect(await pool.run({ action: "thread" })).toBeGreaterThan(before);
  });

  test("a crash between jobs is a warning, and the pool goes on", () => {
    const { status, stdout, stderr } = script(`
      import { ThreadPool } from "gochan/threads";
      const pool = new ThreadPool(${JSON.stringify(fixture)}, { export: "act", threads: 1 });
      const alive = setInterval(() => {}, 1000);
      process.once("warning", async () => {
        console.log(await pool.run({ action: "echo", value: "on" }));
        clearInterval(alive);
      });
      await pool.run({ action: "crashLater" });
    `);
    expect([status, stdout]).toEqual([0, "on\n"]);
    expect(stderr).toContain("a ThreadPool thread crashed between jobs: boom");
  });

  test.each([
    ["a wrong path", "nowhere.js", /cannot load file:.*nowhere\.js/],
    [
      "a wrong export",
      fixture,
      /exports no function named "nope"; its functions are: act, default/,
    ],
    ["a module that throws", "data:text/javascript,throw new Error('bad')", /cannot load .*: bad$/],
    ["a module that exits", "data:text/javascript,process.exit(1)", /the thread ended/],
  ])("%s fails every job, saying so", async (_, module, message) => {
    const pool = open({ export: "nope" }, module);
    const outcomes = await Promise.allSettled(range(50).map((n) => pool.run(n)));
    for (const { reason } of outcomes) expect(reason.message).toMatch(message);
  });

  test.each(["throw new Error('no')", "process.exit(1)"])(
    "threads that cannot start (%s) fail the jobs, and leave none pending",
    (death) => {
      const preload = `data:text/javascript,import { isMainThread } from "node:worker_threads"; if (!isMainThread) ${death}`;
      const { status, stdout } = node([
        "--import",
        preload,
        "--input-type=module",
        "--eval",
        `
      import { ThreadPool } from "gochan/threads";
      const pool = new ThreadPool(${JSON.stringify(fixture)});
      for (let i = 0; i < 3; i++) await pool.run(1).catch((error) => console.log(error.message));
      await pool.close();
    `,
      ]);
      expect([status, stdout.match(/^the thread ended/gm)?.length]).toEqual([0, 3]);
    },
  );

  test("wrong arguments are refused", () => {
    for (const threads of [0, 1.5, NaN]) expect(() => open({ threads })).toThrow(RangeError);
    for (const [options, message] of [
      [{ timeout: 0 }, "options.timeout must be a number above 0; got 0"],
      [{ onAbort: "kill" }, 'options.onAbort must be "abandon" or "terminate"'],
      [{ resourceLimits: { heap: 1 } }, "a key of options.resourceLimits must be maxOld"],
      [{ resourceLimits: { stackSizeMb: "1" } }, "options.resourceLimits.stackSizeMb must be"],
      [{ workerData: () => {} }, "could not be cloned"],
    ]) {
      expect(() => open(options)).toThrow(message);
    }
    expect(() => new ThreadPool(() => {})).toThrow("module must be a URL or a path");
  });
});

test.each([
  ["tsc", (code) => ts.transpile(code, { module: ts.ModuleKind.CommonJS })],
  ["esbuild", (code) => transformSync(code, { format: "cjs" }).code],
])("finds the exports of a module that %s compiled to CommonJS", async (_, compile) => {
  const dir = mkdtempSync(join(tmpdir(), "gochan-"));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const path = join(dir, "job.cjs");
  writeFileSync(path, compile("export default (n) => n * 2; export const half = (n) => n / 2;"));
  const run = (name) => open({ export: name, threads: 1 }, path).run(8).catch(String);
  expect(await Promise.all([undefined, "half", "nope"].map(run))).toEqual([
    16,
    4,
    expect.stringMatching(/its functions are: (default, half|half, default)$/),
  ]);
});

test("jobs and results are cloned as they were at the time", async () => {
  const pool = await warm();
  const job = { action: "reuse" };
  const results = await Promise.all(
    range(200).map((value) => pool.run(Object.assign(job, { value }))),
  );
  expect(results.map(({ value }) => value)).toEqual(range(200));
});

test("neither jobs nor results wait behind a long job while a thread is free", async () => {
  const pool = await warm();
  const cells = shared(1);
  // The long job ends only when the 200 behind it have run and the one before it has replied.
  await Promise.all([
    pool.run(echo(0)).then(() => Atomics.add(cells, 0, 1)),
    pool.run({ action: "waitFor", cells, value: 201 }),
    ...range(200).map(() => pool.run({ action: "count", cells })),
  ]);
  expect(cells[0]).toBe(201);
});

test("cancelling drops queued jobs at once, and abandons the running one", async () => {
  const pool = await warm({ threads: 1 });
  const [cells, runs] = [shared(1), shared(2000)];
  const [ctx, cancel] = withCancel(background());
  const promises = range(2000).map((id) =>
    pool.run({ action: "waitFor", cells, value: 1, runs, id }, ctx),
  );
  await started(runs, 0);
  cancel();
  expect(new Set((await Promise.allSettled(promises)).map(({ reason }) => reason))).toEqual(
    new Set([ctx.err()]),
  );
  Atomics.store(cells, 0, 1);
  await pool.close();
  expect(runs.reduce((sum, n) => sum + n)).toBe(1);
});

test("a signal is watched just while it has jobs, and its abort fails only those", async () => {
  const pool = open({ threads: 3 });
  const [cells, controller] = [shared(1), new AbortController()];
  const listeners = () => getEventListeners(controller.signal, "abort").length;
  await Promise.all(range(20).map((n) => pool.run(echo(n), controller)));
  expect(listeners()).toBe(0);

  const held = (options) => pool.run({ action: "waitFor", cells, value: 1 }, options).catch(String);
  // Jobs may start in any order, so until `between` is done the held ones must leave a thread free.
  const [first, between, last] = [
    held(controller),
    pool.run(echo(1), controller),
    held(controller),
  ];
  expect([await between, listeners()]).toEqual([1, 1]);
  const other = held(new AbortController());
  controller.abort("stop");
  Atomics.store(cells, 0, 1);
  expect(await Promise.all([first, other, last])).toEqual(["stop", undefined, "stop"]);
  expect(listeners()).toBe(0);
});

test("close finishes accepted jobs and refuses later ones", async () => {
  const pool = open();
  const promises = range(100).map((n) => pool.run(echo(n)));
  const closed = pool[Symbol.asyncDispose]();
  await expect(pool.run(echo(0))).rejects.toThrow("the ThreadPool is closed");
  await closed;
  expect(await Promise.all(promises)).toEqual(range(100));
});

test("an idle pool does not hold the process open, and a busy one does", () => {
  const { status, stdout } = script(`
    import { ThreadPool } from "gochan/threads";
    new ThreadPool(${JSON.stringify(fixture)});
    const pool = new ThreadPool(${JSON.stringify(fixture)}, { export: "act" });
    await pool.run({ action: "exit" }).catch(() => {});
    pool.run({ action: "echo", value: "late" }).then(console.log);
  `);
  expect([status, stdout]).toEqual([0, "late\n"]);
});
