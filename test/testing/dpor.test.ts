import fc from "fast-check";
import { Chan, ErrGroup, go, merge, Mutex, performTasks, sleep, Timer, WaitGroup } from "gochan";
import { explore } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { allValues } from "../support/search.js";
import { collect, range } from "../support/values.js";
import { operations, programs, run } from "./random-programs.js";

const { DPOR_RUNS = process.env.THOROUGH ? 50 : 4, DPOR_SIZE = 5 } = process.env;

test.each(Object.keys(operations))(
  "on random programs of %s it reaches exactly the outcomes that exhaustive search does",
  (theme) =>
    fc.assert(
      fc.asyncProperty(programs(theme, Number(DPOR_SIZE)), async (program) => {
        const all = new Set();
        const { complete } = await explore(async () => all.add(await run(theme, program)), {
          strategy: "exhaustive",
          leaks: "ignore",
          runs: 60 * DPOR_SIZE ** 2,
        });
        const found = await allValues(() => run(theme, program), {
          strategy: "dpor",
          leaks: "ignore",
        });
        expect(found).toEqual(complete ? [...all].sort() : expect.arrayContaining([...all]));
      }),
      { numRuns: Number(DPOR_RUNS) },
    ),
  0,
);

test("it tries a stop on both sides of a tick that is due at the same time", async () => {
  async function program() {
    const timer = new Timer(1);
    go(() => timer.c.recv());
    await sleep(1);
    return timer.stop();
  }
  expect(await allValues(program, { strategy: "dpor", leaks: "ignore" })).toEqual([false, true]);
});

test.each([
  ["WaitGroup", (wg = new WaitGroup()) => [(fn) => (wg.add(), fn(), wg.done()), wg]],
  ["ErrGroup", (group = new ErrGroup()) => [(fn) => group.tryGo(fn), group]],
])("a %s that is counted up late may be waited for too soon", async (_, make) => {
  async function program() {
    const [[counted, group], ch] = [make(), new Chan(1)];
    go(() => counted(() => ch.trySend(1)));
    await group.wait();
    return ch.tryRecv() !== undefined;
  }
  expect(await allValues(program, { strategy: "dpor" })).toEqual([false, true]);
});

describe("it finishes what exhaustive search cannot", () => {
  const tasks = (count) => range(count).map((n) => () => n);

  async function runsOf(program) {
    const outcomes = new Set();
    const result = await explore(async () => outcomes.add(String(await program())), {
      strategy: "dpor",
    });
    expect(result).toMatchObject({
      complete: true,
      assumes: expect.arrayContaining([expect.stringContaining("no plain variables")]),
    });
    return { runs: result.runs, outcomes: outcomes.size };
  }

  test("performTasks with 4 tasks", async () => {
    const { runs, outcomes } = await runsOf(() => collect(performTasks(tasks(4), new Chan())));
    expect(outcomes).toBe(24);
    expect(runs).toBeLessThanOrEqual(1000);
  });

  test("merge of 3 channels of 2 values", async () => {
    const { runs, outcomes } = await runsOf(() => {
      const inputs = range(3).map((n) => {
        const ch = new Chan();
        go(() => ch.sendAll([2 * n, 2 * n + 1]).then(() => ch.close()));
        return ch;
      });
      return collect(merge(inputs, new Chan()));
    });
    expect(outcomes).toBe(90);
    expect(runs).toBeLessThanOrEqual(20_000);
  });

  test("2 producers and 2 consumers of 2 values each", async () => {
    const { runs, outcomes } = await runsOf(async () => {
      const [ch, wg, got] = [new Chan(), new WaitGroup(), [[], []]];
      for (const n of [0, 1]) wg.go(() => ch.sendAll([2 * n, 2 * n + 1]));
      for (const own of got) {
        wg.go(async () => own.push((await ch.recv())[0], (await ch.recv())[0]));
      }
      await wg.wait();
      return got;
    });
    expect(outcomes).toBe(16);
    expect(runs).toBeLessThanOrEqual(5000);
  });

  const dinner = (count, inOrder) => async () => {
    const [forks, wg] = [range(count).map(() => new Mutex()), new WaitGroup()];
    for (const seat of range(count)) {
      const pair = [seat, (seat + 1) % count];
      const [first, second] = (inOrder ? pair.sort() : pair).map((n) => forks[n]);
      wg.go(async () => {
        await first.lock();
        await second.lock();
        second.unlock();
        first.unlock();
      });
    }
    await wg.wait();
  };

  test("8 philosophers who take the lower fork first, and deadlock if they do not", async () => {
    expect((await runsOf(dinner(8, true))).runs).toBeLessThanOrEqual(20_000);
    await expect(explore(dinner(8, false), { strategy: "dpor" })).rejects.toThrow("deadlock");
  });
});
