import {
  background,
  Chan,
  Cond,
  ErrGroup,
  go,
  gosched,
  Mutex,
  Once,
  SingleFlight,
  sleep,
  splitSlice,
  WaitGroup,
} from "gochan";
import { choose, explore, simulate } from "gochan/testing";
import pLimit from "p-limit";
import { describe, expect, test, vi } from "vitest";
import { allValues, failure, marksIn } from "../support/search.js";
import { range } from "../support/values.js";

const { nextTick } = process;
const at = marksIn(import.meta.filename);
const fake = async (value) => value;
const failing = async (error) => {
  throw error;
};
const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const never = () => new Promise(() => {});

async function together(...tasks) {
  const wg = new WaitGroup();
  for (const task of tasks) wg.go(task);
  await wg.wait();
}

/** Fails if `pause` is slower than a turn of the event loop. */
const outlasts = (pause) => async () => {
  let turned = false;
  setImmediate(() => (turned = true));
  await pause();
  if (turned) throw new Error("slow");
};

/** Two withdrawals, with `pause` between each one's check and its act. */
const overdraw =
  (pause, both = together) =>
  async () => {
    let balance = 100;
    async function withdraw() {
      if (balance < 100) return;
      await pause();
      balance -= 100;
    }
    await both(withdraw, withdraw);
    if (balance < 0) throw new Error("overdrawn");
  };

describe("a fake may take any time", () => {
  class Subclass extends Promise {}
  const pauses = {
    "a resolved promise": () => Promise.resolve(),
    "an async fake": fake,
    "a rejection that is caught": () => Promise.reject(1).catch(() => {}),
    "a subclass": () => Subclass.resolve(),
    "a mock": vi.fn().mockResolvedValue(1),
    "an async function that returns another's promise": async () => fake(),
    "one that a new Promise passes on": () => new Promise((ok, fail) => fake().then(ok, fail)),
    "one that a dependency awaits": () => pLimit(2)(fake),
    "a mock that a dependency awaits": () => pLimit(2)(vi.fn().mockResolvedValue(1)),
  };

  test.each(Object.entries(pauses))("%s", async (_, pause) => {
    for (const strategy of ["mixed", "exhaustive"]) {
      const { schedule, cause } = await failure(explore(outlasts(pause), { strategy }));
      expect(cause.message).toBe("slow");
      await expect(simulate(outlasts(pause), { schedule })).rejects.toThrow("slow");
    }
    await outlasts(pause)();
  });

  test("also where it is awaited only after another", async () => {
    async function program() {
      const [a, b] = [fake(), fake()];
      await a;
      await outlasts(() => b)();
    }
    await expect(explore(program)).rejects.toThrow("slow");
  });

  test("so an abort or a timeout can beat it, and either of two errors can come first", async () => {
    const against = (arm) => () =>
      new Promise((ok, fail) => (fake("fake").then(ok, fail), arm(() => ok("other"))));
    expect(await allValues(against((fn) => setImmediate(fn)))).toEqual(["fake", "other"]);
    expect(
      await allValues(
        against((fn) => setTimeout(fn, 5)),
        { lag: 5 },
      ),
    ).toEqual(["fake", "other"]);
    const both = () => Promise.all([failing("a"), failing("b")]).catch((error) => error);
    expect(await allValues(both)).toEqual(["a", "b"]);
  });

  test("even longer than 1,000 others in a row", async () => {
    async function program() {
      let saved = false;
      void fake().then(() => (saved = true));
      for (let i = 0; i < 1000; i++) await fake();
      if (!saved) throw new Error("not saved");
    }
    const { message, schedule } = await failure(explore(program, { runs: 30 }));
    expect([schedule, message]).toEqual([[1], expect.stringContaining("not saved")]);
  });

  test("the branches of Promise.all interleave, and either side of a race can win", async () => {
    async function branches() {
      const log = [];
      const branch = async (name) => log.push(await fake(name)) + log.push(await fake(name));
      await Promise.all([branch("a"), branch("b")]);
      return log.join("");
    }
    expect(await allValues(branches)).toEqual(["aabb", "abab", "abba", "baab", "baba", "bbaa"]);
    expect(await allValues(() => Promise.race([fake("a"), fake("b")]))).toEqual(["a", "b"]);
  });

  test("those who wait for one promise go on in the order in which they came", async () => {
    async function program() {
      const [shared, log] = [fake(), []];
      await Promise.all([
        (async () => (await shared, log.push(1)))(),
        shared.then(() => log.push(2)),
        shared.finally(() => log.push(3)),
        (async () => (await shared, log.push(4)))(),
      ]);
      return log.join("");
    }
    await explore(async () => expect(await program()).toBe("1234"), { runs: 200 });
  });

  test("promises otherwise behave as ever", () =>
    explore(
      async () => {
        const promise = fake(1);
        expect(Promise.resolve(promise)).toBe(promise);
        expect(promise.then()).toBeInstanceOf(Promise);
        expect(Subclass.resolve().then()).toBeInstanceOf(Subclass);
        expect(await Promise.allSettled([promise, Promise.reject(2).finally(fake)])).toEqual([
          { status: "fulfilled", value: 1 },
          { status: "rejected", reason: 2 },
        ]);
        expect(await Promise.any([Promise.reject(1), { then: (ok) => ok(3) }])).toBe(3);
      },
      { runs: 30 },
    ));

  test("switchAt: operations has no fakes, so one takes time by awaiting gosched()", async () => {
    const options = { strategy: "exhaustive", switchAt: "operations" };
    expect((await explore(outlasts(fake), options)).assumes).toContainEqual(
      expect.stringContaining("switchAt"),
    );
    await expect(explore(outlasts(gosched), options)).rejects.toThrow("slow");
  });
});

describe("nothing else is reordered", () => {
  const early = Promise.resolve();
  const instants = {
    "a plain value": () => 5,
    "a thenable": () => ({ then: (ok) => ok() }),
    "a promise from before the run": () => early,
    "plain values in a Promise.all": () => Promise.all([1, 2]),
    "an async function that awaits a plain value": async () => await null,
    "a dependency's own promises": () => pLimit(1)(() => 1),
    "a generator that has ended": async () => {
      const generator = (async function* () {})();
      await generator.next();
      await generator.next();
    },
    "a Response's body": () => new Response("ab").text(),
  };

  test.each(Object.entries(instants))("%s takes no time", async (_, pause) => {
    for (const switchAt of ["awaits", "operations"]) {
      const options = { strategy: "exhaustive", switchAt };
      expect((await explore(outlasts(pause), options)).complete).toBe(true);
    }
  });

  test.each(Object.entries(instants).slice(0, 3))("a proof owns up to %s", async (_, pause) => {
    expect((await explore(outlasts(pause), { strategy: "exhaustive" })).assumes).toContainEqual(
      expect.stringContaining("such awaits were not varied"),
    );
  });

  test("a kept Promise.resolve() marks a microtask", async () => {
    async function program() {
      const [marker, log] = [Promise.resolve(), []];
      await null;
      void marker.then(() => log.push("then"));
      queueMicrotask(() => log.push("microtask"));
      await delay(1);
      return log.join();
    }
    expect(await allValues(program)).toEqual(["then,microtask"]);
  });

  const hops = {
    "a plain value": () => 5,
    "a thenable": instants["a thenable"],
    "the return of a helper": async () => await 5,
  };

  test.each(Object.entries(hops))("but goroutines do overlap at %s", async (_, pause) => {
    await expect(overdraw(pause)()).rejects.toThrow("overdrawn");
    for (const strategy of ["mixed", "exhaustive"]) {
      await expect(explore(overdraw(pause), { strategy })).rejects.toThrow(
        /overdrawn[^]*fails even if nothing is slow/,
      );
    }
    expect((await explore(overdraw(pause), { strategy: "dpor" })).assumes).toContainEqual(
      expect.stringContaining("a goroutine is never interrupted"),
    );
  });

  test("a tick that a module kept from its import runs", async () => {
    await explore(() => new Promise((resolve) => nextTick(resolve)), { runs: 3 });
  });
});

describe("gochan's own awaits add no switch points", () => {
  const programs = {
    lock: () => {
      const mu = new Mutex();
      const task = async () => (await mu.lock(), mu.unlock());
      return together(task, task);
    },
    withLock: () => {
      const mu = new Mutex();
      const task = async () => void (await mu.withLock(fake));
      return together(task, task);
    },
    "sendAll and for await": async () => {
      const ch = new Chan();
      go(async () => void (await ch.sendAll([1, 2])));
      for await (const value of ch) if (value === 2) break;
    },
    ErrGroup: async () => {
      const [group] = ErrGroup.withContext(background());
      group.setLimit(1);
      for (let i = 0; i < 2; i++) await group.go(gosched);
      await group.wait();
    },
    "Once and Cond": async () => {
      const [once, mu] = [new Once(), new Mutex()];
      const cond = new Cond(mu);
      await mu.lock();
      go(async () => void (await once.do(() => cond.signal())));
      go(async () => void (await once.do(() => cond.signal())));
      await cond.wait();
    },
    splitSlice: async () => void (await splitSlice(background(), [1, 2], [fake, fake])),
  };

  test.each(Object.entries(programs))("%s", async (_, program) => {
    const runs = async (switchAt) =>
      (await explore(program, { strategy: "exhaustive", switchAt })).runs;
    expect(await runs("awaits")).toBe(await runs("operations"));
  });

  test("a race just after withLock is found by sampling, and a finished search owns up to it", async () => {
    function program() {
      const mu = new Mutex();
      let count = 0;
      async function task() {
        if ((await mu.withLock(() => ++count)) !== count) throw new Error("stale");
      }
      return together(task, task);
    }
    await expect(explore(program)).rejects.toThrow("stale");
    expect((await explore(program, { strategy: "exhaustive" })).assumes).toEqual([
      expect.stringContaining("withLock"),
    ]);
  });

  test("so is one that needs a fake to be slow while gochan awaits it", async () => {
    async function program() {
      const flight = new SingleFlight();
      let [row, hasRead] = ["old", false];
      const read = () => flight.do("row", async () => ((hasRead = true), row));
      go(read);
      for (let i = 0; i < 3 && !hasRead; i++) await gosched();
      if (!hasRead) return;
      row = "new";
      if ((await read()) === "old") throw new Error("stale");
    }
    await expect(explore(program)).rejects.toThrow("stale");
    expect((await explore(program, { strategy: "exhaustive" })).assumes).toContainEqual(
      expect.stringContaining("that gochan itself awaits"),
    );
  });
});

describe("nothing slips by", () => {
  test("a goroutine left on a plain promise is a leak, at its innermost await", async () => {
    async function helper() {
      await fake();
      await never(); // stuck
    }
    async function program() {
      go(async function orphan() {
        await helper();
      });
    }
    const { kind, blocked } = await failure(explore(program));
    expect([kind, blocked]).toEqual([
      "leak",
      [{ goroutine: 2, operation: "await", channels: [], at: at("stuck") }],
    ]);
    await simulate(program, { leaks: "ignore" });
  });

  test("a rejection that nobody awaits fails the run, and does not reach the test runner", async () => {
    const cause = new Error("dropped"); // made
    const error = await failure(explore(async () => void Promise.reject(cause)));
    expect([error.kind, error.cause]).toEqual(["error", cause]);
    expect(error.message).toContain(
      `nobody awaited a promise that rejected with Error: dropped\n  that error was made at ${at("made")}`,
    );
  });

  const turns = {
    "a fake": fake,
    "a timer": () => delay(1),
    "an immediate": () => new Promise((resolve) => setImmediate(resolve)),
    gosched,
  };
  const handledAfter = (pause) => async () => {
    for (let i = 0; i < 120; i++) await delay(1);
    const [first, late] = [pause(), failing(new Error("late"))];
    try {
      await first;
      await late;
    } catch {
      // It is expected.
    }
  };

  test.each(Object.entries(turns))(
    "so does one that is awaited only after %s",
    async (_, pause) => {
      await expect(explore(handledAfter(pause), { strategy: "exhaustive" })).rejects.toThrow(
        "nobody awaited",
      );
    },
  );

  test("but not one that is awaited before the event loop turns", async () => {
    for (const pause of [() => 5, () => new Chan(1).send(), () => new Promise(nextTick)]) {
      await explore(handledAfter(pause), { runs: 5 });
    }
  });

  test("an error in a tick or a microtask fails the run, whoever queued it", async () => {
    const ways = [(fn) => process.nextTick(fn), (fn) => queueMicrotask(fn), nextTick];
    for (const queue of ways) {
      const program = () => (queue(() => JSON.parse("{")), delay(1));
      await expect(simulate(program)).rejects.toThrow("a callback of goroutine 1 (main) threw");
    }
  });

  test("ticks without end are a livelock, and no hang", async () => {
    const spin = () => process.nextTick(spin);
    await expect(simulate(async () => spin())).rejects.toThrow("the event loop never turns");
  });

  test("an error in a timer's callback fails the run", async () => {
    async function program() {
      setTimeout(() => JSON.parse("{"), 1);
      await sleep(2);
    }
    await expect(simulate(program)).rejects.toThrow(
      "a callback of goroutine 1 (main) threw SyntaxError",
    );
  });

  test("complete comes with whatever was taken for granted", async () => {
    const assumes = async (program, options) =>
      (await explore(program, { strategy: "exhaustive", ...options })).assumes;
    const racing = () => together(() => sleep(5), gosched);
    const noChoice = [expect.stringContaining("met no choice at all")];
    expect(await assumes(() => sleep(5))).toEqual(noChoice);
    expect(await explore(() => sleep(5), { runs: 3 })).toEqual({
      runs: 2,
      complete: false,
      assumes: noChoice,
    });
    expect(await assumes(() => Promise.all([delay(10), delay(10)]))).toContainEqual(
      expect.stringContaining("timers keep their order"),
    );
    expect(await assumes(racing)).toEqual([
      "no timer fires while a goroutine can still run or a fake can still end (lag is 0)",
    ]);
    expect(await assumes(racing, { lag: 2 })).toEqual([expect.stringContaining("more than 2 ms")]);
    expect(await assumes(racing, { lag: 5 })).toBeUndefined();
    expect(await assumes(async () => void setTimeout(fake, 5))).toContainEqual(
      expect.stringContaining("grace"),
    );
    expect((await explore(racing, { runs: 3 })).assumes).toEqual(await assumes(racing));
  });
});

test("choose gives every number to a search, and a random one elsewhere", async () => {
  expect(await allValues(async () => `${choose(2)}${choose(1)}${choose(2)}`)).toEqual([
    "000",
    "001",
    "100",
    "101",
  ]);
  expect(new Set(range(50).map(() => choose(3)))).toEqual(new Set([0, 1, 2]));
  expect(() => choose(0)).toThrow("count must be a whole number, 1 or more");
});
