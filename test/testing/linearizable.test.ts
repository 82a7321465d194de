import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { Chan, go, Mutex, sleep } from "gochan";
import { checkLinearizable } from "gochan/fast-check";
import { choose, simulate, SimulationError } from "gochan/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { deepEqual } from "../../src/testing/fast-check/deep-equal.js";
import { snapshot } from "../../src/testing/fast-check/linearizable/snapshot.js";
import { failure } from "../support/search.js";
import { nativeRandom } from "../support/seed.js";

const brief = process.env.THOROUGH ? {} : { scenarios: 8, runs: 6 };
const small = fc.integer({ min: 1, max: 3 });
const io = async () => {};
const failureOf = (...args) => failure(checkLinearizable(...args));

function fakeDb(value = 0) {
  return { read: async () => value, write: async (next) => void (value = next) };
}

function cacheAside(db = fakeDb()) {
  let cached;
  return {
    async get() {
      return (cached ??= await db.read());
    },
    async set(value) {
      await db.write(value);
      cached = undefined;
    },
  };
}

function locked(subject) {
  const lock = new Mutex();
  const guard = ([name, fn]) => [name, (...args) => lock.withLock(() => fn(...args))];
  return Object.fromEntries(Object.entries(subject).map(guard));
}

describe("a race", () => {
  test("is shown as a table, a reason, what was slow, and options that find it again", async () => {
    const methods = { get: [], set: [small] };
    const error = await failureOf(cacheAside, methods);
    expect(error).toBeInstanceOf(SimulationError);
    const [headline, table, reason, slow] = error.message.split("\n\n");
    expect(headline).toMatch(/^error: not linearizable/);
    expect(
      table
        .split("\n")
        .slice(2)
        .map((row) => row.replace(/^[ |]+|[ |]+$/g, "")),
    ).toEqual(["get() began", "set(1) returned", "get() gave 0", "get() gave 0"]);
    expect(reason).toBe(
      "get() gave 0 after get() and set(1) had returned.\nIn the order get(), set(1), get(), it gives 1.",
    );
    expect(slow).toMatch(/^It fails when the await in `get` .* ends after the one in `set`/);

    const seed = Number(/\{ seed: (\d+), scenarios: 1 \}$/.exec(error.message)[1]);
    const again = await failureOf(cacheAside, methods, { seed, scenarios: 1 });
    expect(again.message).toBe(error.message.replace(/scenario \d+/, "scenario 1"));
  });

  test("is gone under a lock, with a subject that is made asynchronously", async () => {
    const make = async () => (await sleep(5), locked(cacheAside()));
    const check = checkLinearizable(make, { get: [], set: [small] }, { scenarios: 15, runs: 8 });
    await expect(check).resolves.toEqual({ scenarios: 15, runs: 120 });
  });

  test("needs two callers", () =>
    checkLinearizable(cacheAside, { get: [], set: [small] }, { ...brief, callers: 1 }));

  test("is found where a call returns before its write has ended", async () => {
    function make(value = 0) {
      return { get: () => value, set: (next) => void io().then(() => (value = next)) };
    }
    const { message } = await failureOf(make, { get: [], set: [small] });
    expect(message).toContain("get() gave 0 after set(1) had returned.");
  });

  test("is found across a bare await, even with no fakes", async () => {
    function make(count = 0) {
      return { next: async (seen = count) => (await null, (count = seen + 1)) };
    }
    const { message } = await failureOf(make, { next: [] }, { switchAt: "operations" });
    expect(message).toMatch(/next\(\) gave 1 while next\(\) ran[^]*It needs no delay/);
  });
});

describe("a result", () => {
  test("may arrive late, as when a method hands on its fake", () =>
    checkLinearizable(fakeDb, { read: [], write: [small] }, brief));

  test("is what it was when the call returned", async () => {
    function make(items = []) {
      return { add: (item) => void items.push(item), all: () => ({ items }) };
    }
    await checkLinearizable(make, { add: [small], all: [] }, brief);
  });

  test("is copied faithfully, whatever it is", () => {
    const all = { withMap: true, withSet: true, withDate: true, withTypedArray: true };
    const more = { withNullPrototype: true, withBoxedValues: true, withSparseArray: true };
    fc.assert(fc.property(fc.anything({ ...all, ...more }), (v) => deepEqual(snapshot(v), v)));
    const ring = new (class Ring {
      items = new Map([[1, [this]]]);
    })();
    const copy = snapshot(ring);
    expect(deepEqual(copy, ring)).toBe(true);
    ring.items.get(1).push(2);
    expect(deepEqual(copy, ring)).toBe(false);
  });

  test("that is a throw is compared by name and message", async () => {
    const throwing = (error) => () => ({ f: () => Promise.reject(error()) });
    const subject = throwing(() => Object.assign(new RangeError("no"), { id: randomUUID() }));
    const against = (error) =>
      checkLinearizable(subject, { f: [] }, { ...brief, model: throwing(error) });
    await against(() => new RangeError("no"));
    await expect(against(() => new TypeError("no"))).rejects.toThrow(
      "f() threw RangeError: no.\nAs the first call, it throws TypeError: no.",
    );
  });
});

describe("a call that blocks", () => {
  function queue(wakes) {
    const [items, waiting] = [[], []];
    return {
      put(item) {
        items.push(item);
        if (wakes(items)) waiting.shift()?.();
      },
      async take() {
        while (items.length === 0) await new Promise((wake) => waiting.push(wake));
        return items.shift();
      },
    };
  }
  const methods = { put: [small], take: [] };

  test("may stay blocked if it would in turn", () =>
    checkLinearizable(() => queue(() => true), methods, brief));

  test("is a deadlock if its wake-up was lost", async () => {
    const error = await failureOf(() => queue((items) => items.length === 1), methods, {
      seed: 1,
    });
    expect(error.kind).toBe("deadlock");
    expect(error.message).toMatch(/take\(\) stayed blocked after .*put\(1\).* had returned/);
  });

  test("is a deadlock, with its cycle, if two locks are taken in both orders", async () => {
    function make([a, b] = [new Mutex({ name: "a" }), new Mutex({ name: "b" })]) {
      return {
        ab: () => a.withLock(() => b.withLock(io)),
        ba: () => b.withLock(() => a.withLock(io)),
      };
    }
    const { message } = await failureOf(make, { ab: [], ba: [] });
    expect(message).toMatch(/^deadlock: caller \d holds . and wants .; caller \d holds/);
  });

  test("is wrong to return where the model blocks", async () => {
    const model = () => queue(() => true);
    const { message } = await failureOf(() => ({ take() {} }), { take: [] }, { model });
    expect(message).toContain("As the first call, it blocks.");
  });

  test("is no pass if it never returns at all", async () => {
    function make(lock = new Mutex()) {
      return { twice: () => lock.withLock(() => lock.withLock(io)) };
    }
    const { kind, message } = await failureOf(make, { twice: [] }, { scenarios: 25, runs: 1 });
    expect([kind, message]).toEqual([
      "deadlock",
      expect.stringContaining("No call of twice returned"),
    ]);
  });
});

describe("as in explore", () => {
  test("a leak fails, unless it is to be ignored", async () => {
    const make = () => ({ start: () => go(() => new Chan().recv()) });
    const { kind, message } = await failureOf(make, { start: [] });
    expect([kind, message]).toEqual(["leak", expect.stringContaining("start() returned")]);
    await checkLinearizable(make, { start: [] }, { ...brief, leaks: "ignore" });
  });

  test("a goroutine's panic fails, and is shrunk", async () => {
    const make = (ch = new Chan()) => ({ stop: () => go(() => ch.close()) });
    for (const model of [undefined, () => ({ stop() {} })]) {
      const { kind, message } = await failureOf(make, { stop: [] }, { model });
      expect([kind, message.match(/stop\(\)/g).length]).toEqual(["panic", 2]);
    }
  });

  test("what is released after the verdict is no part of the history", async () => {
    const make = () => ({
      f: async () => (go(() => Promise.reject(new Error("lost"))), await sleep(0)),
    });
    const { message } = await failureOf(make, { f: [] });
    expect(message).toMatch(/threw Error: lost[^]*f\(\) had not returned/);
  });

  test("a time limit ends it, and a signal rejects it", async () => {
    const options = { scenarios: Infinity, timeLimit: 0 };
    expect(await checkLinearizable(fakeDb, { read: [] }, options)).toEqual({
      scenarios: 1,
      runs: 1,
    });
    const stop = new AbortController();
    let made = 0;
    const make = () => (++made === 30 && stop.abort("enough"), fakeDb());
    await expect(checkLinearizable(make, { read: [] }, { signal: stop.signal })).rejects.toBe(
      "enough",
    );
    expect(made).toBeLessThan(35);
  });
});

describe("a subject that does not repeat itself is told so, and not called racy", () => {
  const [db, other] = [fakeDb(), fakeDb()];
  const register = { read: [], write: [small] };
  test.each([
    ["shared state", () => db, register],
    ["shared state, beside a model", () => other, register, { model: fakeDb }],
    ["real randomness", () => ({ id: () => randomUUID() }), { id: [] }],
    [
      "real randomness, beside a model",
      () => ({ id: () => randomUUID() }),
      { id: [] },
      { model: () => ({ id: () => "" }) },
    ],
    ["a rare Math.random()", () => ({ lucky: () => Math.random() < 0.01 }), { lucky: [] }],
    ["a rare choose()", () => ({ lucky: () => choose(50) === 7 }), { lucky: [] }],
    ["a new function", () => ({ open: () => () => {} }), { open: [] }],
  ])("%s", async (_, make, methods, options) => {
    const random = Math.random;
    onTestFinished(() => void (Math.random = random));
    Math.random = nativeRandom; // which a simulation seeds
    const { kind, message } = await failureOf(make, methods, options);
    expect(kind).toBe("nondeterminism");
    expect(message).toContain("the subject gives different results for the same calls in turn");
  });
});

test.each([
  [[fakeDb(), { read: [] }], "make must be a function"],
  [[() => {}, { read: [] }], "the subject must be an object; got undefined"],
  [[fakeDb, {}], "methods must be an object that names at least one method"],
  [[fakeDb, { raed: [] }], "the subject's raed must be a method; got undefined"],
  [[fakeDb, { read: [] }, { model: () => ({}) }], "the model's read must be a method"],
  [[fakeDb, { write: small }], "methods.write must be an array"],
  [[fakeDb, { write: [1] }], "methods.write[0] must be a fast-check arbitrary; got 1"],
  [[fakeDb, { read: [] }, { model: fakeDb() }], "options.model must be a function"],
  [[fakeDb, { read: [] }, { callers: "2" }], "options.callers must be a whole number"],
  [[fakeDb, { read: [] }, { leaks: true }], "options.leaks must be"],
])("bad input %# is a TypeError that names it", async (args, message) => {
  const error = await failureOf(...args);
  expect([error.name, error.message]).toEqual(["TypeError", expect.stringContaining(message)]);
});

test("a subject that cannot be made is reported, and so is nesting", async () => {
  const { message } = await failureOf(() => new Chan().recv(), { read: [] });
  expect(message).toMatch(/^deadlock[^]*while the subject was being made/);
  const nested = simulate(() => checkLinearizable(fakeDb, { read: [] }));
  await expect(nested).rejects.toThrow("checkLinearizable() cannot be nested");
});
