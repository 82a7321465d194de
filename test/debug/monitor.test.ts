import {
  background,
  Chan,
  ErrGroup,
  go,
  gosched,
  Mutex,
  pipe,
  RWMutex,
  select,
  sendCase,
  sleep,
  WaitGroup,
} from "gochan";
import { monitor } from "gochan/debug";
import { simulate, watch } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { scheduler } from "../../src/runtime/scheduler.js";
import { idle } from "../support/idle.js";
import { script } from "../support/process.js";
import { range } from "../support/values.js";
import { here, monitored, steady } from "./support.js";

const named = (name, capacity = 0) => new Chan(capacity, { name });
const channelsOf = (live) => live.blocked().map(({ channels }) => channels.join());
const plainTurn = () => new Promise((resolve) => setImmediate(resolve));

describe("blocked", () => {
  test("lists a wait until it ends, with where its goroutine started, across plain awaits", async () => {
    const live = monitored();
    const jobs = named("jobs");
    const sender = async () => (await plainTurn(), await jobs.send(1));
    const startedAt = (go(sender), here());
    await idle();
    await idle();
    expect(live.blocked()).toEqual([
      { goroutine: 2, operation: "send", channels: ["jobs"], ms: expect.any(Number), startedAt },
    ]);
    jobs.tryRecv();
    expect(live.blocked()).toEqual([]);
  });

  test("sees a wait at once, gives goroutine 1 those of no goroutine, and drops an aborted one", () => {
    const live = monitored();
    const controller = new AbortController();
    select([named("a"), sendCase(new Chan(), 1)], controller).catch(() => {});
    void select([]);
    void gosched();
    expect(live.blocked()).toMatchObject([
      { goroutine: 1, operation: "select", channels: ["a", "chan"] },
      { goroutine: 1, operation: "select", channels: [] },
    ]);
    controller.abort();
    expect(channelsOf(live)).toEqual([""]);
  });

  test("says where a wait blocked only with sites, and for how long", async () => {
    const live = monitored();
    void named("a").recv();
    monitored({ sites: true });
    const at = (named("b").recv(), here());
    await sleep(5);
    expect(live.blocked().map((wait) => wait.at)).toEqual([undefined, at]);
    expect(live.blocked()[0].ms).toBeGreaterThanOrEqual(5);
  });

  test("traces every stage of a long pipe to the user's line", async () => {
    const live = monitored();
    let stages = pipe(background(), new Chan());
    for (let i = 0; i < 8; i++) stages = stages.map(String);
    const startedAt = (stages.toArray(), here());
    await idle();
    const workers = live.blocked().filter(({ goroutine }) => goroutine > 1);
    expect(workers.map((wait) => wait.startedAt)).toEqual(Array(8).fill(startedAt));
  });

  test("tells two starts of one function apart, however fast they come", async () => {
    const live = monitored();
    const ch = new Chan();
    const worker = () => ch.recv();
    const first = () => go(worker);
    const second = () => go(worker);
    for (let i = 0; i < 3000; i++) (i % 2 ? first : second)();
    await idle();
    expect(live.dump().match(/^ {2}1500 × /gm)).toHaveLength(2);
  });
});

describe("dump", () => {
  test("groups like waits, the most first, and shows no value", async () => {
    const live = monitored();
    expect(live.dump()).toBe("nothing is blocked");
    const jobs = named("jobs");
    void named("a\nb").recv();
    for (let i = 0; i < 999; i++) go(() => jobs.send(`secret ${i}`));
    go(function stray() {
      return new Promise(() => {});
    });
    await idle();
    expect(steady(live.dump()).split("\n")).toEqual([
      "1000 blocked waits, and 1 goroutine still busy",
      "  999 × send on jobs, longest T, started at HERE",
      "  1 × receive from a\\nb, longest T",
      "  1 × running, or awaiting a promise that is not one of gochan's, longest T, started at HERE (stray)",
    ]);
  });

  test("is short for 100,000 goroutines, each on a channel with a name of its own", async () => {
    const live = monitored();
    const replies = range(100_000).map((i) => named(`reply ${i}`));
    const others = [..."abcdefghijklmnopqrstuvwxyz"].map((letter) => named(letter));
    for (const reply of replies) go(() => reply.recv());
    for (const other of others) void other.recv();
    await idle();
    const lines = steady(live.dump()).split("\n");
    expect(lines[1]).toBe(
      "  100000 × receive from reply 0 and the like, longest T, started at HERE",
    );
    expect([lines.length, lines.at(-1)]).toEqual([22, "  and 7 more, in 7 groups"]);
    expect(live.blocked()).toHaveLength(replies.length + others.length);
  });

  test.each([
    [false, "goroutine 3 (careless), started at HERE"],
    [true, "goroutine 3 (careless) at HERE"],
  ])("says who was handed a lock and kept it (sites: %s)", async (sites, who) => {
    const live = monitored({ sites });
    const mutex = new Mutex({ name: "mu" });
    go(() => mutex.withLock(gosched));
    go(async function careless() {
      await mutex.lock();
    });
    go(() => mutex.lock());
    await idle();
    await idle();
    expect(steady(live.dump())).toContain(`\n      mu was locked by ${who}, which has ended`);
  });

  test("names a lock cycle, but takes two handlers outside any goroutine for none", async () => {
    const live = monitored();
    const [a, b, c] = ["a", "b", "c"].map((name) => new Mutex({ name }));
    void Promise.all([c.lock(), c.lock()]);
    expect(live.dump()).not.toContain("deadlock");
    const both = (x, y) =>
      x
        .lock()
        .then(gosched)
        .then(() => y.lock());
    go(function left() {
      return both(a, b);
    });
    go(function right() {
      return both(b, a);
    });
    await idle();
    await idle();
    expect(live.dump()).toContain(
      "perhaps a deadlock: left holds a and wants b; right holds b and wants a",
    );
  });

  test("says what a reader, a WaitGroup and an ErrGroup wait for", async () => {
    const early = new WaitGroup({ name: "early" });
    early.add(3);
    const live = monitored();
    early.done();
    const [lock, group] = [new RWMutex({ name: "rw" }), new ErrGroup()];
    void Promise.all([lock.rLock(), lock.lock(), lock.rLock(), early.wait()]);
    void group.go(function member() {
      return named("never").recv();
    });
    void group.wait();
    await idle();
    const text = steady(live.dump());
    expect(text).toContain("rLock rw, longest T\n      queued behind a writer: goroutine 1 (main)");
    expect(text).toContain("wait on early, longest T\n      the counter of early is 2\n  1 ×");
    expect(text).toContain("for goroutine 2 (member), which has not finished");
  });
});

describe("beside others", () => {
  test.each([0, 1])("each monitor sees what came after it, when number %i stops first", (first) => {
    void named("before").recv();
    const monitors = ["one", "two"].map((name) => [monitor(), named(name).recv()][0]);
    expect(monitors.map(channelsOf)).toEqual([["one", "two"], ["two"]]);
    monitors[first][Symbol.dispose]();
    monitors[first].stop();
    void named("three").recv();
    expect(monitors.map(channelsOf)).toEqual(
      first === 0 ? [[], ["two", "three"]] : [["one", "two", "three"], []],
    );
    monitors[1 - first].stop();
    expect([scheduler, monitors[0].dump()]).toEqual([undefined, "this monitor has been stopped"]);
  });

  test("a wait that began under a monitor is woken after it has stopped", async () => {
    const live = monitor();
    const ch = new Chan();
    const received = ch.recv();
    live.stop();
    ch.trySend(1);
    expect(await received).toEqual([1, true]);
  });

  test("a monitor outlasts a watch, and a watch a monitor", async () => {
    const live = monitor();
    await watch(async () => go(() => named("left").recv()));
    await idle();
    expect(live.blocked()).toMatchObject([{ channels: ["left"], goroutine: 2 }]);

    const failing = watch(async () => {
      live.stop();
      go(() => Promise.reject("oops"));
      await new Chan().recv();
    });
    await expect(failing).rejects.toMatchObject({ kind: "error", cause: "oops" });
    expect(scheduler).toBeUndefined();
  });

  test("a simulation's waits are not seen, and it can wake a live one", async () => {
    const live = monitored();
    const outside = named("outside");
    const received = outside.recv();
    const program = async () => {
      go(() => named("simulated").recv());
      await outside.send(1);
      await sleep(1000);
    };
    await expect(simulate(program)).rejects.toMatchObject({ kind: "leak" });
    expect(await received).toEqual([1, true]);
    await live.verifyNone();
    void named("after").recv();
    expect(channelsOf(live)).toEqual(["after"]);
  });

  test("a simulated program can start a monitor, and another can stop it", async () => {
    const { value: live, elapsed } = await simulate(async () => {
      const live = monitor();
      await sleep(1000);
      return live;
    });
    void named("after").recv();
    expect([elapsed, channelsOf(live)]).toEqual([1000, ["after"]]);
    expect((await simulate(() => (live.stop(), sleep(5)))).elapsed).toBe(5);
    expect(scheduler).toBeUndefined();
  });
});

test("where goroutines cannot be followed, the waits are listed, and an error still ends the process", () => {
  const { stdout, stderr, status } = script(`
    import { Chan, go, gosched } from "gochan";
    process.getBuiltinModule = undefined;
    const live = (await import("gochan/debug")).monitor();
    go(() => new Chan(0, { name: "jobs" }).recv());
    await gosched();
    console.log(live.dump());
    go(async () => { throw new Error("escaped"); });
  `);
  expect(steady(stdout)).toBe("1 blocked wait\n  1 × receive from jobs, longest T\n");
  expect([status, stderr]).toEqual([1, expect.stringContaining("Error: escaped")]);
});

test.each([
  [null, "options must be an object; got null"],
  [{ sites: "yes" }, 'options.sites must be a boolean; got "yes"'],
  [{ onLeak: true }, "options.onLeak must be a function; got true"],
])("monitor(%j) is refused, and starts nothing", (options, message) => {
  expect(() => monitor(options)).toThrow(new TypeError(message));
  expect(scheduler).toBeUndefined();
});

test("a dump calls each of a stage's workers by its function, and gives the pipe's line", async () => {
  const [live, gate] = [monitored(), named("gate")];
  const upload = () => gate.recv();
  const [run, line] = [pipe(background(), range(3)).forEach(upload, { workers: 3 }), here()];
  await idle();
  expect(steady(live.dump())).toContain(
    "3 × receive from gate, longest T, started at HERE (upload)",
  );
  expect(live.blocked().filter(({ startedAt }) => startedAt === line)).toHaveLength(3);
  gate.close();
  await run;
});
