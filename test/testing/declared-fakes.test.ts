import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import fc from "fast-check";
import { background, Mutex, pipe } from "gochan";
import { checkLinearizable } from "gochan/fast-check";
import { explore, fake, formatTrace, settle, simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { allValues, failure, marksIn } from "../support/search.js";

const at = (mark) => marksIn(import.meta.filename)(mark).replace(/.*\//, "");
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const reset = () => new Error("reset");

describe.each(["mixed", "random", "pct", "exhaustive", "dpor"])("under %s", (strategy) => {
  test.each(["awaits", "operations"])("a forgotten await is found (%s)", async (switchAt) => {
    async function program() {
      let row;
      const accounts = fake({ get: () => row, set: (n) => void (row = n) }, { name: "accounts" });
      accounts.set(1); // set
      assert.equal(await accounts.get(), 1); // get
    }
    const error = await failure(explore(program, { strategy, switchAt }));
    expect(error.message).toContain(
      `It fails when \`accounts.set(1)\` takes effect after \`accounts.get()\` (called at ${at("set")} and ${at("get")}).`,
    );
    expect(error.schedule).toEqual([1]);
    expect((await failure(simulate(program, { switchAt, schedule: error.schedule }))).kind).toBe(
      "error",
    );
  });

  test("a retry that charges twice is found, with one failure and no delay", async () => {
    async function program() {
      let charges = 0;
      const pay = fake(() => void charges++, { name: "pay", fails: reset });
      await pay().catch(() => pay().catch(() => {})); // pay
      assert(charges <= 1);
    }
    const { message, schedule } = await failure(explore(program, { strategy }));
    expect(message).toContain(
      `It fails when \`pay\` takes effect, and its reply is lost (called at ${at("pay")}).`,
    );
    expect(schedule).toEqual([2]);
  });
});

describe.each(["exhaustive", "dpor"])("a proof by %s", (strategy) => {
  const orders = (options) =>
    allValues(
      async () => {
        const [effects, replies] = [[], []];
        const db = fake({ a: () => effects.push("a"), b: async () => effects.push("b") }, options);
        await Promise.all(["b", "a"].map((key) => db[key]().then(() => replies.push(key))));
        return `${effects.join("")} ${replies.join("")}`;
      },
      { strategy },
    );

  test("tries every order of effects and of replies", async () =>
    expect(await orders()).toEqual(["ab ab", "ab ba", "ba ab", "ba ba"]));

  test("keeps both orders of an ordered fake, across its methods", async () =>
    expect(await orders({ ordered: true })).toEqual(["ba ba"]));

  test.each([
    [undefined, 100, ["fake", "timer"]],
    [undefined, 101, ["fake"]],
    [500, 500, ["fake", "timer"]],
    [0, 1, ["fake"]],
  ])("with upTo %s, beside a timer of %s ms, is won by %s", async (upTo, ms, winners) => {
    const race = () => Promise.race([fake(() => "fake", { upTo })(), wait(ms).then(() => "timer")]);
    expect(await allValues(race, { strategy })).toEqual(winners);
  });

  test("counts upTo for the whole call", async () => {
    async function program() {
      const start = Date.now();
      for (const ms of [60, 120]) setTimeout(() => {}, ms);
      await fake(() => {})();
      return Date.now() - start;
    }
    expect(await allValues(program, { strategy })).toEqual([0, 60]);
  });

  test("fails a call before its effect, or after it", async () => {
    async function program() {
      let count = 0;
      const outcome = await fake(() => ++count, { fails: reset })().catch((e) => e.message);
      return `${count} ${outcome}`;
    }
    expect(await allValues(program, { strategy })).toEqual(["0 reset", "1 1", "1 reset"]);
  });

  test("varies a fake that gochan itself awaits", async () => {
    async function locked() {
      const log = [];
      const note = (text) => new Mutex().withLock(fake(() => log.push(text)));
      await Promise.all([note("a"), note("b")]);
      return log.join("");
    }
    async function piped() {
      const log = [];
      await pipe(background(), ["a", "b"]).forEach(
        fake((text) => void log.push(text)),
        { workers: 2 },
      );
      return log.join("");
    }
    expect(await allValues(locked, { strategy })).toEqual(["ab", "ba"]);
    expect(await allValues(piped, { strategy })).toEqual(["ab", "ba"]);
  });
});

test("on the empty schedule the effect and the reply come at once, and nothing fails", async () => {
  const { value, trace } = await simulate(async () => {
    const log = [];
    const reply = fake(
      function save(text) {
        log.push(text);
      },
      { fails: reset },
    )("effect");
    void reply.then(() => log.push("reply"));
    queueMicrotask(() => log.push("microtask"));
    await settle();
    return log;
  });
  expect(value).toEqual(["effect", "reply", "microtask"]);
  expect(formatTrace(trace)).toContain('save("effect") takes effect');
});

test("a throw is a reply like any other, and a late effect keeps its caller's async context", async () => {
  const storage = new AsyncLocalStorage();
  const broken = fake(() => {
    throw new Error(storage.getStore());
  });
  const program = () => storage.run("mine", broken).catch((error) => error.message);
  expect(await allValues(program)).toEqual(["mine"]);
});

test("a call that never answers is a deadlock at its await", async () => {
  const { kind, message } = await failure(
    explore(async () => {
      await fake(() => new Promise(() => {}))(); // stuck
    }),
  );
  expect(kind).toBe("deadlock");
  expect(message).toContain(at("stuck"));
});

test("a loop that polls a fake reaches its deadline", async () => {
  const { elapsed } = await simulate(async () => {
    const poll = fake(() => false);
    for (const end = Date.now() + 5; Date.now() < end;) await poll();
  });
  expect(elapsed).toBe(5);
});

test("outside a simulation it is a plain async call that never fails", async () => {
  class Store extends Map {
    #reads = 0;
    read(key) {
      return [this.get(key), ++this.#reads];
    }
  }
  const [store, value] = [fake(Object.freeze(new Store()), { fails: reset }), {}];
  await store.set("a", value);
  expect(await store.read("a")).toEqual([value, 1]);
  expect(await store.get("a")).toBe(value);
  expect(store.size).toBe(1);
  expect(await store).toBe(store);
  await expect(fake(() => assert.fail("no"))()).rejects.toThrow("no");
});

test.each([
  [[5], /function or an object/],
  [[() => {}, { upTo: -1 }], /options.upTo/],
  [[() => {}, { fails: new Error("x") }], /options.fails/],
  [[() => {}, { ordered: "yes" }], /options.ordered/],
  [[{}, { name: 1 }], /options.name/],
])("refuses %o", (args, message) => expect(() => fake(...args)).toThrow(message));

test("checkLinearizable finds that dropping the cache and then writing the store is wrong", async () => {
  const make = (isRight) => () => {
    let [row, cached] = [0, undefined];
    const store = fake({ get: () => row, set: (n) => void (row = n) });
    const mu = new Mutex();
    const get = async () => (cached ??= await store.get());
    const set = async (n) => ((cached = undefined), await store.set(n));
    return isRight
      ? { get: () => mu.withLock(get), set: (n) => mu.withLock(() => set(n)) }
      : { get, set };
  };
  const methods = { get: [], set: [fc.integer({ min: 1, max: 3 })] };
  const { message } = await failure(checkLinearizable(make(false), methods));
  expect(message).toMatch(/not linearizable[^]*`set\(\d\)` takes effect after `get\(\)`/);
  await checkLinearizable(make(true), methods, { scenarios: 20 });
});
