import fc from "fast-check";
import {
  after,
  background,
  Chan,
  go,
  gosched,
  now,
  select,
  sleep,
  Ticker,
  WaitGroup,
  withTimeout,
} from "gochan";
import { explore, external, formatTrace, settle, simulate } from "gochan/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { scheduler } from "../../src/runtime/scheduler.js";
import { parked } from "../support/idle.js";
import { allValues } from "../support/search.js";
import { script } from "../support/process.js";
import { chanOf, range, sorted } from "../support/values.js";

const realDelay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

async function finishOrder(...tasks) {
  const [order, wg] = [[], new WaitGroup()];
  tasks.forEach((task, id) => wg.go(() => task().then(() => order.push(id))));
  await wg.wait();
  return order.join("");
}
const threeYields = () => finishOrder(gosched, gosched, gosched);

describe("time", () => {
  test("a day passes with no real wait, for sleeps, tickers and deadlines alike", async () => {
    const { value, elapsed } = await simulate(async () => {
      const [ctx] = withTimeout(background(), 86_400_001);
      const [start, hourly] = [now(), new Ticker(3_600_000)];
      let ticks = 0;
      while ((await select({ tick: hourly.c, done: ctx.done })).case === "tick") ticks++;
      await sleep(9);
      return [new Date(start).getUTCFullYear(), ticks, now() - start];
    });
    expect([value, elapsed]).toEqual([[2000, 24, 86_400_010], 86_400_010]);
  });

  test("sleepers wake in order of time", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: 1, max: 50 }), { size: "medium" }),
        async (delays) => {
          const woken = [];
          await simulate(() =>
            Promise.all(delays.map((ms) => sleep(ms).then(() => woken.push(now() % 1000)))),
          );
          expect(woken).toEqual(sorted(delays));
        },
      ),
      { numRuns: 50 },
    ));

  test("settle lets the others run until they block, and the clock stand", async () => {
    await explore(
      async () => {
        const [log, start] = [[], now()];
        go(() =>
          gosched()
            .then(() => log.push("ran"))
            .then(() => sleep(5))
            .then(() => log.push("woke")),
        );
        await settle();
        expect([log, now()]).toEqual([["ran"], start]);
        await sleep(6);
      },
      { runs: 20 },
    );
    await expect(settle()).rejects.toThrow("only inside simulate()");
  });

  test("a test's fake timers change nothing", async () => {
    vi.useFakeTimers({
      toFake: ["setTimeout", "setImmediate", "Date", "performance", "queueMicrotask"],
    });
    onTestFinished(() => vi.useRealTimers());
    expect((await simulate(() => sleep(500))).elapsed).toBe(500);
  });
});

describe("choices", () => {
  test("a seed, or the schedule that it made, gives the same trace", async () => {
    const runs = await Promise.all(range(30).map((seed) => simulate(threeYields, { seed })));
    for (const [seed, run] of runs.entries()) {
      expect(await simulate(threeYields, { seed })).toEqual(run);
      const replay = await simulate(threeYields, { schedule: run.schedule });
      expect([replay, formatTrace(replay.trace)]).toEqual([run, formatTrace(run.trace)]);
    }
    expect(new Set(runs.map(({ value }) => value)).size).toBe(6);
  });

  test("the default is first come, first served, and any naturals are a schedule", async () => {
    expect((await simulate(threeYields)).value).toBe("012");
    expect((await simulate(threeYields, { schedule: [2 ** 52, 77, 5] })).value).toHaveLength(3);
  });

  test("they cover ready operations, ready cases, and timers due together", async () => {
    const closed = chanOf([]);
    expect(
      await allValues(() =>
        finishOrder(
          () => closed.recv(),
          () => closed.recv(),
        ),
      ),
    ).toEqual(["01", "10"]);
    expect(await allValues(async () => (await select([closed, null, closed])).case)).toEqual([
      0, 2,
    ]);
    expect(
      await allValues(async () => (await select([after(5), after(6), after(5)])).case),
    ).toEqual([0, 2]);
  });

  test("every value of a sendAll is a switch point", async () => {
    async function program() {
      const ch = new Chan(4);
      await finishOrder(
        () => ch.sendAll("ab"),
        () => ch.sendAll("x"),
      );
      return (await ch.recvMany(9)).join("");
    }
    expect(await allValues(program)).toEqual(["abx", "axb", "xab"]);
  });

  test("the same schedule gives the same trace on a runtime that is not Node", () => {
    const code = (prepare) => `${prepare};
      const { Chan, go, sleep } = await import("gochan");
      const { formatTrace, simulate } = await import("gochan/testing");
      const { trace } = await simulate(async () => {
        const ch = new Chan();
        for (const n of [1, 2, 3]) go(() => sleep(5).then(() => ch.send(n)));
        await Promise.all([ch.recv(), ch.recv(), ch.recv()]);
      }, { seed: 5 });
      console.log(formatTrace(trace));`;
    const { stdout } = script(code(""));
    expect(stdout).toContain("receives 3");
    expect(script(code("process.versions.bun = '1'; delete globalThis.setImmediate")).stdout).toBe(
      stdout,
    );
  });
});

describe("no false alarms", () => {
  const programs = {
    "Promise.all over nested helpers": async () => {
      const ch = new Chan();
      const deep = async (n, fn) =>
        n === 0 ? fn() : await Promise.resolve().then(() => deep(n - 1, fn));
      await Promise.all([deep(200, () => ch.send(1)), deep(3, () => ch.recv())]);
    },
    "a plain promise that another goroutine resolves": () =>
      new Promise((resolve) => go(() => sleep(10).then(resolve))),
    "a loop that polls a flag": async () => {
      let flag = false;
      go(() => gosched().then(() => (flag = true)));
      while (!flag) await gosched();
    },
    "a select whose first case is always ready": async () => {
      const [work, done] = [chanOf([]), chanOf([])];
      while ((await select({ work, done })).case === "work");
    },
  };

  test.each(Object.entries(programs))("%s", async (_, program) => {
    await simulate(program);
    for (const strategy of ["mixed", "pct", "exhaustive", "dpor"]) {
      const runs = process.env.THOROUGH ? 50 : 15;
      await expect(explore(program, { strategy, runs })).resolves.toHaveProperty("runs");
    }
  });
});

describe("isolation", () => {
  test("simulations started together take turns, beside real goroutines", async () => {
    const log = [];
    const program = (id) => async () => {
      log.push(id);
      await external(realDelay(2));
      await sleep(1000);
      log.push(id);
    };
    const real = sleep(1).then(() => Math.abs(now() - Date.now()) < 1000);
    const [a, b, isReal] = await Promise.all([simulate(program(1)), simulate(program(2)), real]);
    expect([log, a.elapsed, b.elapsed, isReal]).toEqual([[1, 1, 2, 2], 1000, 1000, true]);
  });

  test("a nested one is refused", async () => {
    await expect(simulate(() => sleep(1).then(() => explore(gosched)))).rejects.toThrow(
      "explore() cannot be nested",
    );
  });

  test("after a failure the runtime is normal, and the run's goroutines take nothing", async () => {
    const [shared, zombie] = [new Chan(1), vi.fn()];
    async function program() {
      go(() => select([shared, background().done]).then(zombie));
      await settle();
      go(zombie);
      throw new Error("stop");
    }
    await expect(simulate(program)).rejects.toThrow("stop");
    shared.trySend(1);
    await gosched();
    expect([scheduler, shared.len, parked(background().done), zombie.mock.calls]).toEqual([
      undefined,
      1,
      0,
      [],
    ]);
  });
});

test.each([
  [{ seed: 0.5 }, "options.seed must be a whole number"],
  [{ seed: 1, schedule: [] }, "a seed or a schedule, not both"],
  [{ schedule: [1, -1] }, "options.schedule[1] must be"],
  [{ leaks: true }, 'options.leaks must be "fail" or "ignore"'],
  [{ switchAt: "await" }, 'options.switchAt must be "awaits" or "operations"'],
  [{ lag: -1 }, "options.lag must be a number of milliseconds, 0 or more"],
  [{ grace: NaN }, "options.grace must be"],
  [{ maxSteps: 0 }, "options.maxSteps must be"],
])("%j is refused", (options, message) =>
  expect(simulate(gosched, options)).rejects.toThrow(message),
);
