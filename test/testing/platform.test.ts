import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter, on, once } from "node:events";
import { PassThrough, Readable, Transform, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as timers from "node:timers/promises";
import { promisify } from "node:util";
import { Mutex as AsyncMutex } from "async-mutex";
import { afterFunc, Chan, go, gosched, now, sleep } from "gochan";
import { explore, settle, simulate } from "gochan/testing";
import pLimit from "p-limit";
import PQueue from "p-queue";
import pRetry from "p-retry";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { script } from "../support/process.js";
import { allValues, failure } from "../support/search.js";
import { nativeRandom } from "../support/seed.js";
import { collect, range } from "../support/values.js";

const kept = { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate };
const delay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
const fake = async (value) => value;
const HOUR = 3_600_000;

describe("on the simulation's clock", () => {
  const waits = {
    setTimeout: () => delay(HOUR),
    "a setTimeout kept from before": () => new Promise((ok) => kept.setTimeout(ok, HOUR)),
    "promisify(setTimeout)": () => promisify(setTimeout)(HOUR),
    "timers/promises": () => timers.setTimeout(HOUR),
    "its scheduler": () => timers.scheduler.wait(HOUR),
    "its setInterval": async () => {
      let ticks = 0;
      for await (const count of timers.setInterval(HOUR / 4, 1)) if ((ticks += count) === 4) break;
    },
    "its abort": () =>
      expect(
        timers.setTimeout(2 * HOUR, 0, { signal: AbortSignal.timeout(HOUR) }),
      ).rejects.toMatchObject({
        cause: { name: "TimeoutError" },
      }),
    setInterval: () =>
      new Promise((resolve) => {
        let ticks = 0;
        const interval = setInterval(
          () => ++ticks === 3 && resolve(clearInterval(interval)),
          HOUR / 3,
        );
      }),
    refresh: () =>
      new Promise((resolve) => {
        const timer = setTimeout(resolve, HOUR / 2 + 1).unref();
        setTimeout(() => timer.refresh(), HOUR / 2 - 1);
      }),
  };

  test.each(Object.entries(waits))("%s", async (_, wait) => {
    const { value, elapsed } = await simulate(
      async () => {
        const before = [Date.now(), +new Date(), performance.now(), now()];
        await wait();
        return [Date.now(), +new Date(), performance.now(), now()].map(
          (time, i) => time - before[i],
        );
      },
      { grace: 2 * HOUR },
    );
    expect([value, elapsed]).toEqual([[HOUR, HOUR, HOUR, HOUR], HOUR]);
  });

  test("a timer can be cleared in every way", async () => {
    const fired = vi.fn();
    await simulate(async () => {
      clearTimeout(setTimeout(fired, 1));
      clearTimeout(+setTimeout(fired, 1));
      clearImmediate(setImmediate(fired));
      kept.clearTimeout(setTimeout(fired, 1));
      kept.clearTimeout(kept.setTimeout(fired, 1));
      const later = [kept.setTimeout(fired, 5), kept.setInterval(fired, 5)];
      await delay(1);
      clearTimeout(later[0]);
      kept.clearInterval(later[1]);
      await delay(10);
      expect(() => setTimeout("code")).toThrow(TypeError);
    });
    expect(fired).not.toHaveBeenCalled();
  });

  test("Date is otherwise itself", () =>
    simulate(async () => {
      class Day extends Date {}
      expect([new Day().getUTCFullYear(), +new Date(5), Date.UTC(1970), Date()]).toEqual([
        2000,
        5,
        0,
        String(new Date()),
      ]);
      expect(new Day()).toBeInstanceOf(Date);
    }));
});

describe("the platform's orders hold on every schedule", () => {
  const ordersOf = (program, options) =>
    allValues(async () => {
      let log = "";
      await program((name) => () => void (log += name));
      await delay(100);
      return log;
    }, options);

  test("timers of one delay, immediates, ticks and microtasks are each first come, first served", async () => {
    const ways = [
      (fn) => setTimeout(fn, 5),
      (fn) => setImmediate(fn),
      (fn) => process.nextTick(fn),
      (fn) => queueMicrotask(fn),
    ];
    for (const queue of ways) {
      expect(await ordersOf((note) => [..."abc"].map(note).forEach(queue), { lag: 5 })).toEqual([
        "abc",
      ]);
    }
    const mixed = (note) => [
      setTimeout(note("a")),
      kept.setTimeout(note("b")),
      setTimeout(note("c")),
    ];
    expect(await ordersOf(mixed)).toEqual(["abc"]);
  });

  test("a callback's ticks, and then what it resolves, come before the next callback", async () => {
    function program(note) {
      void new Promise((resolve) => setTimeout(() => resolve(process.nextTick(note("a"))), 5)).then(
        note("b"),
      );
      setTimeout(note("c"), 5);
    }
    expect(await ordersOf(program)).toEqual(["abc"]);
  });

  test("an immediate waits for goroutines and not for fakes, and with a lag races a timer", async () => {
    const program = (start) => (note) => (start(note("a")), timers.setImmediate().then(note("b")));
    expect(await ordersOf(program(go))).toEqual(["ab"]);
    expect(await ordersOf(program((fn) => fake().then(fn)))).toEqual(["ab", "ba"]);
    const race = (note) => [setTimeout(note("t")), setImmediate(note("i"))];
    expect(await ordersOf(race, { lag: 1 })).toEqual(["it", "ti"]);
  });
});

test("Math.random comes from the schedule, which replays it", async () => {
  const seeded = Math.random;
  Math.random = nativeRandom;
  onTestFinished(() => void (Math.random = seeded));
  async function program() {
    const [first, second] = [Math.random(), Math.random()];
    if (first > 0.9 && second < 0.5) throw new Error(`drew ${first}`);
  }
  const { schedule, cause } = await failure(explore(program));
  await expect(simulate(program, { schedule })).rejects.toThrow(cause.message);
  expect(
    (await explore(async () => Math.random(), { strategy: "exhaustive" })).assumes,
  ).toContainEqual(expect.stringContaining("Math.random"));

  Math.random = () => 0.25;
  expect((await simulate(async () => Math.random())).value).toBe(0.25);
});

test("AsyncLocalStorage follows go, awaits and callbacks", () => {
  const storage = new AsyncLocalStorage();
  const ways = [
    go,
    (fn) => afterFunc(1, fn),
    (fn) => fake().then(fn),
    (fn) => setTimeout(fn),
    kept.setImmediate,
    (fn) => process.nextTick(fn),
  ];
  async function request(start, id) {
    const seen = new Chan(2);
    start(async () => {
      await seen.send(storage.getStore());
      await fake();
      await seen.send(storage.getStore());
    });
    expect([await seen.recv(), await seen.recv()]).toEqual([
      [id, true],
      [id, true],
    ]);
  }
  return explore(() => Promise.all(ways.map((start, id) => storage.run(id, request, start, id))), {
    runs: 30,
  });
});

describe("an unmodified library works inside", () => {
  /** Runs six jobs through `admit`, and returns the most that ran at once. */
  async function busiest(admit, work = fake) {
    let [running, most] = [0, 0];
    const job = async () => {
      most = Math.max(most, ++running);
      await work();
      running--;
    };
    await Promise.all(range(6).map(() => admit(job)));
    return most;
  }

  const programs = {
    "p-retry": async () => {
      let calls = 0;
      const start = Date.now();
      await pRetry(async () => expect(++calls).toBe(4), { minTimeout: 1000 });
      expect(Date.now() - start).toBe(7000);
    },
    "p-limit": async () => expect(await busiest(pLimit(2), () => delay(5))).toBe(2),
    "p-queue": async () => {
      const [queue, start] = [
        new PQueue({ concurrency: 3, intervalCap: 2, interval: 1000 }),
        Date.now(),
      ];
      expect(await busiest((job) => queue.add(job))).toBeLessThanOrEqual(2);
      await queue.onIdle();
      expect(Date.now() - start).toBe(2000);
      await expect(queue.add(() => delay(HOUR), { timeout: 5 })).rejects.toThrow("timed out");
    },
    "async-mutex": async () => {
      const mutex = new AsyncMutex();
      expect(await busiest((job) => mutex.runExclusive(job))).toBe(1);
    },
    EventEmitter: async () => {
      const emitter = new EventEmitter();
      for (const n of [1, 2, 3]) setTimeout(() => emitter.emit("n", n), n);
      expect(await once(emitter, "n")).toEqual([1]);
      const rest = on(emitter, "n");
      expect([await rest.next(), await rest.next()].flatMap(({ value }) => value)).toEqual([2, 3]);
    },
    "Node streams": async () => {
      const got = [];
      const options = { objectMode: true, highWaterMark: 1 };
      await pipeline(
        Readable.from(range(5)),
        new Transform({ ...options, transform: (n, _, done) => setTimeout(done, 5, null, 2 * n) }),
        new Writable({
          ...options,
          write: (n, _, done) => fake().then(() => done(void got.push(n))),
        }),
      );
      expect(got).toEqual([0, 2, 4, 6, 8]);
      const broken = new PassThrough();
      setTimeout(() => broken.destroy(new Error("cut")));
      await expect(collect(broken)).rejects.toThrow("cut");
    },
    "web streams": async () => {
      const doubler = new TransformStream({
        transform: async (n, out) => out.enqueue(await delay(5, 2 * n)),
      });
      expect(await collect(ReadableStream.from(range(4)).pipeThrough(doubler))).toEqual([
        0, 2, 4, 6,
      ]);
    },
  };

  test.each(Object.entries(programs))("%s", (_, program) => explore(program, { runs: 90 }));
});

describe("nothing outside is touched", () => {
  function globals() {
    const timeout = setTimeout(() => {});
    clearTimeout(timeout);
    const objects = [
      Promise,
      Promise.prototype,
      Date,
      Math,
      performance,
      console,
      process.stdout,
      AbortSignal,
      AbortSignal.prototype,
      AbortController.prototype,
      Object.getPrototypeOf(timeout),
    ];
    const described = (object, keys = Reflect.ownKeys(object)) =>
      keys.flatMap((key) => {
        const { value, ...rest } = Object.getOwnPropertyDescriptor(object, key) ?? {};
        return typeof value === "function" || !("writable" in rest) ? [[key, value, rest]] : [];
      });
    const names = [...Object.keys(kept), "clearImmediate", "queueMicrotask", "Date", "fetch"];
    return [
      ...objects.map((object) => described(object)),
      described(globalThis, names),
      described(process, ["emit", "nextTick"]),
    ];
  }

  test("every global is as it was, after a pass, a failure and a refusal", async () => {
    await delay(1); // the test runner swaps nextTick for a moment as a test begins
    const before = globals();
    await Promise.all([explore(() => delay(5), { runs: 3 }), simulate(() => timers.setTimeout(5))]);
    await failure(explore(() => Promise.all([delay(5), Promise.reject(1)])));
    await failure(explore(gosched, { signal: AbortSignal.abort() }));
    expect(globals()).toEqual(before);
  });

  test("between steps the platform is itself, and what is assigned to it stays", async () => {
    const search = explore(() => delay(5), { runs: 20 });
    await delay(0);
    expect([setTimeout, Promise.resolve().constructor]).toEqual([kept.setTimeout, Promise]);
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    await search;
    expect(setTimeout).toHaveProperty("clock");
  });

  test("a real goroutine that the program wakes runs on real time", async () => {
    const [wake, year] = [new Chan(), new Chan()];
    go(async () => {
      await wake.recv();
      await fake();
      await year.send(new Date().getUTCFullYear());
    });
    await gosched();
    await simulate(() => wake.send().then(settle));
    expect((await year.recv())[0]).toBeGreaterThan(2000);
  });

  test("the console is real", async () => {
    const years = [];
    const note = () => years.push(new Date().getUTCFullYear());
    const log = vi.spyOn(console, "log").mockImplementation(() => note() && fake().then(note));
    onTestFinished(() => log.mockRestore());
    await simulate(async () => [console.log(), note()]);
    expect(years.map((year) => year > 2000)).toEqual([true, false, true]);
  });

  test("timers that were faked before the import do no harm, unless no real turn is left", () => {
    const outputOf = (prepare) =>
      script(`${prepare};
        const { sleep } = await import("gochan");
        const { simulate } = await import("gochan/testing");
        const program = () => sleep(5).then(() => new Promise((resolve) => setTimeout(resolve, 5)));
        console.log(await simulate(program).then(({ elapsed }) => String(elapsed), String));`)
        .stdout;
    // The loader needs real ones, so it goes first.
    const fake = `await import("gochan"); (await import("@sinonjs/fake-timers")).default.install({ toFake: ["setTimeout", "setImmediate", "Date", "performance"] })`;
    expect(outputOf(fake)).toBe("10\n");
    const marked = `for (const fn of [setImmediate, setTimeout]) fn.clock = {}; delete globalThis.MessageChannel`;
    expect(outputOf(marked)).toContain("a simulation cannot run: fake timers");
  });

  test("a wait for a fake timer is refused as that", async () => {
    onTestFinished(() => vi.useRealTimers());
    await expect(
      simulate(() => (vi.useFakeTimers(), sleep(1).then(() => delay(5)))),
    ).rejects.toThrow("fake timers, which a simulation cannot advance");
  });
});
