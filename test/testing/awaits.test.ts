import {
  background,
  Chan,
  Cond,
  ErrGroup,
  go,
  gosched,
  Mutex,
  Once,
  sleep,
  splitSlice,
  WaitGroup,
} from "gochan";
import { choose, explore, simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { allValues, failure, marksIn } from "../support/search.js";
import { range } from "../support/values.js";

const at = marksIn(import.meta.filename);
const fake = async (value) => value;
const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const never = () => new Promise(() => {});

async function together(...tasks) {
  const wg = new WaitGroup();
  for (const task of tasks) wg.go(task);
  await wg.wait();
}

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

describe("every await of a promise is a switch point", () => {
  class Subclass extends Promise {}
  const pauses = {
    "a resolved promise": () => Promise.resolve(),
    "an async fake": fake,
    "a rejection that is caught": () => Promise.reject(1).catch(() => {}),
    "a subclass": () => Subclass.resolve(),
    "an async generator": () => (async function* () {})().next(),
  };

  test.each(Object.entries(pauses))("%s", async (_, pause) => {
    for (const strategy of ["mixed", "exhaustive"]) {
      const { schedule, cause } = await failure(explore(overdraw(pause), { strategy }));
      expect(cause.message).toBe("overdrawn");
      await expect(simulate(overdraw(pause), { schedule })).rejects.toThrow("overdrawn");
    }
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

  test("an await of something else cannot be seen, nor any await with switchAt: operations", async () => {
    const strategy = "exhaustive";
    expect(
      await explore(
        overdraw(() => 5),
        { strategy },
      ),
    ).toEqual({ runs: 2, complete: true });
    expect(await explore(overdraw(fake), { strategy, switchAt: "operations" })).toEqual({
      runs: 2,
      complete: true,
      assumes: [expect.stringContaining("switchAt")],
    });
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

  test("so does one that is awaited only after a timer, as in Node; but not after other awaits", async () => {
    const program = (pause) => async () => {
      const late = Promise.reject(new Error("late"));
      await pause();
      await late.catch(() => {});
    };
    await expect(simulate(program(() => delay(1)))).rejects.toThrow("nobody awaited");
    await explore(program(fake), { runs: 10 });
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
    expect(await assumes(() => sleep(5))).toBeUndefined();
    expect(await assumes(racing)).toEqual([
      "no timer fires while a goroutine can still run (lag is 0)",
    ]);
    expect(await assumes(racing, { lag: 2 })).toEqual([expect.stringContaining("more than 2 ms")]);
    expect(await assumes(racing, { lag: 5 })).toBeUndefined();
    expect(await assumes(async () => void setTimeout(fake, 5))).toEqual([
      expect.stringContaining("grace"),
    ]);
    expect(await explore(racing, { runs: 3 })).toEqual({ runs: 3, complete: false });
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
