import { Chan, go, gosched, merge, Mutex, PanicError, select, sendCase, sleep } from "gochan";
import {
  choose,
  explore,
  formatTrace,
  settle,
  simulate,
  SimulationError,
  watch,
} from "gochan/testing";
import { describe, expect, test } from "vitest";
import { scheduler } from "../../src/runtime/scheduler.js";
import { script } from "../support/process.js";
import { failure, marksIn } from "../support/search.js";
import { throws } from "../support/values.js";

const named = (name, cap = 0) => new Chan(cap, { name });

const at = marksIn(import.meta.filename);

describe("a report explains", () => {
  test("a deadlock: who waits for what and where, who holds the lock, and the last steps", async () => {
    const error = await failure(
      simulate(async () => {
        const mu = new Mutex({ name: "mu" });
        await mu.lock(); // holder
        go(async function waiter() {
          await mu.lock(); // locker
        });
        await select([named("in"), sendCase(named("out"), 1)]); // selecter
      }),
    );
    expect(error).toBeInstanceOf(SimulationError);
    expect([error.kind, error.blocked]).toEqual([
      "deadlock",
      [
        { goroutine: 1, operation: "select", channels: ["in", "out"], at: at("selecter") },
        { goroutine: 2, operation: "lock", channels: ["mu"], at: at("locker") },
      ],
    ]);
    expect(error.message).toContain(
      "goroutine 1 (main) is blocked: select: receive from in, or send on out",
    );
    expect(error.message).toContain(`mu was locked by goroutine 1 (main) at ${at("holder")}`);
    expect(error.message).toMatch(/Last steps:\n +1 +main +locks mu +reports.test.ts:\d+/);
  });

  test("a leak, which inside a pattern is placed at the user's call, and can be ignored", async () => {
    async function program() {
      merge([named("input")], new Chan()); // merged
    }
    const { kind, blocked } = await failure(simulate(program));
    expect([kind, blocked[0]]).toEqual([
      "leak",
      { goroutine: 2, operation: "range", channels: ["input"], at: at("merged") },
    ]);
    await simulate(program, { leaks: "ignore" });
  });

  test("a sleeper as a leak, since the clock stops when the program returns", async () => {
    expect((await failure(simulate(async () => go(() => sleep(5))))).message).toContain(
      "blocked: sleep 5 ms",
    );
  });

  test.each([true, false])(
    "a panic: who closed the channel (sender blocked first: %s)",
    async (blockedFirst) => {
      const error = await failure(
        simulate(async () => {
          const ch = named("out");
          go(async () => {
            await ch.send(1); // sender
          });
          if (blockedFirst) await settle();
          ch.close(); // closer
        }),
      );
      expect([error.kind, error.cause]).toEqual([
        "panic",
        new PanicError("send on closed channel"),
      ]);
      expect(error.message).toContain(`out was closed by goroutine 1 (main) at ${at("closer")}`);
      expect(error.message).toContain(`the panic came in goroutine 2 at ${at("sender")}`);
    },
  );

  test("an error, even one thrown after the program has returned", async () => {
    const cause = new Error("oops");
    const error = await failure(simulate(async () => go(throws(cause))));
    expect([error.kind, error.cause]).toEqual(["error", cause]);
    expect(error.message).toContain("goroutine 2 threw Error: oops");
  });

  test("a livelock, with the options that replay it", async () => {
    async function program() {
      for (;;) await gosched();
    }
    const { kind, message } = await failure(explore(program, { maxSteps: 50, leaks: "ignore" }));
    expect(kind).toBe("livelock");
    expect(message).toMatch(/main +yields +reports.test.ts:\d+/);
    expect(message).toContain('simulate(program, { schedule: [], leaks: "ignore", maxSteps: 50 })');
  });

  test("a promise that nothing settles", async () => {
    await expect(simulate(() => new Promise(() => {}))).rejects.toThrow("awaits a plain promise");
  });

  test("a failure that does not replay, and a search that strays", async () => {
    let calls = 0;
    const once = await failure(explore(async () => calls++ === 0 && throws("first time")()));
    expect([once.kind, once.cause]).toEqual(["nondeterminism", "first time"]);

    async function growing() {
      for (let i = ++calls; i > 0; i--) go(() => {});
    }
    expect((await failure(explore(growing, { strategy: "exhaustive" }))).kind).toBe(
      "nondeterminism",
    );
  });
});

describe("explore", () => {
  const independent = async () => [1, 2, 3, 4].forEach(() => go(() => {}));

  test("is complete only when it has made every order, each once", async () => {
    expect(await explore(independent, { strategy: "exhaustive" })).toEqual({
      runs: 24,
      complete: true,
    });
    expect(await explore(independent, { strategy: "exhaustive", runs: 23 })).toEqual({
      runs: 23,
      complete: false,
    });
    expect(await explore(independent, { runs: 100 })).toEqual({ runs: 100, complete: false });
  });

  test("shrinks away the choices that do not matter, and prints the line that replays it", async () => {
    async function program() {
      let first;
      go(() => (first ??= "a"));
      go(() => (first ??= "b"));
      await settle();
      for (let i = 0; i < 30; i++) await Promise.all([gosched(), gosched()]);
      if (first === "b") throw new Error("b came first");
    }
    const { schedule, message } = await failure(explore(program));
    expect(schedule).toEqual([0, 1]);
    expect(message).toMatch(/await simulate\(program, \{ schedule: \[0, 1\] \}\);$/);
  });

  test("with PCT finds a bug that needs a long stall, which uniform choices miss", async () => {
    async function program() {
      let started = false;
      go(() => (started = true));
      for (let i = 0; i < 40; i++) await gosched();
      if (!started) throw new Error("stalled");
    }
    await explore(program, { strategy: "random", runs: 200 });
    await expect(explore(program, { runs: 200 })).rejects.toThrow("stalled");
    await expect(explore(program, { strategy: "pct", runs: 200 })).rejects.toThrow("stalled");
  });

  test("ends at its time limit, after at least one run, and at an abort", async () => {
    const options = { strategy: "exhaustive", timeLimit: 0 };
    expect(await explore(independent, options)).toEqual({ runs: 1, complete: false });

    const stop = new AbortController();
    let runs = 0;
    const program = async () => (choose(2), ++runs === 3 && stop.abort("enough"));
    expect([await failure(explore(program, { signal: stop.signal })), runs]).toEqual(["enough", 3]);
  });

  test("refuses wrong options", async () => {
    await expect(explore(gosched, { strategy: "toString" })).rejects.toThrow(
      "options.strategy must be",
    );
    await expect(explore(gosched, { timeLimit: "1s" })).rejects.toThrow(
      "options.timeLimit must be",
    );
    await expect(explore(gosched, { signal: {} })).rejects.toThrow("options.signal must be");
    await expect(explore(gosched, { runs: 0 })).rejects.toThrow(RangeError);
    await expect(explore(gosched())).rejects.toThrow("program must be a function; got a promise");
  });
});

describe("watch", () => {
  test("reports a real program that would exit in silence", () => {
    const { status, stderr } = script(`
      import { Chan, go, sleep } from "gochan";
      import { watch } from "gochan/testing";
      await watch(async () => {
        const jobs = new Chan(0, { name: "jobs" });
        go(async function producer() { await new Promise((r) => setTimeout(r, 5)); await jobs.send(1); });
        await sleep(1);
        await new Chan(0, { name: "results" }).recv();
      });
    `);
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /deadlock[^]*goroutine 1 \(main\) is blocked: receive from results\n +at .*:8\n/,
    );
    expect(stderr).toContain("goroutine 2 (producer) is blocked: send 1 on jobs");
  });

  test("passes a result on, reports a goroutine's error, and then leaves no trace", async () => {
    const listeners = process.listenerCount("beforeExit");
    const failing = failure(watch(() => (go(throws("oops")), new Chan().recv())));
    expect(await watch(() => sleep(2).then(() => 5))).toBe(5);
    expect(await failing).toMatchObject({ kind: "error", cause: "oops" });
    expect([scheduler, process.listenerCount("beforeExit")]).toEqual([undefined, listeners]);
  });
});

test("formatTrace gives one line a step", async () => {
  const { trace } = await simulate(async () => {
    const ch = named("a\nb");
    go(async function sender() {
      await sleep(5);
      await ch.send({ n: [1, "x"] });
    });
    await ch.recv();
  });
  expect(formatTrace(trace).replace(/ +reports.test.ts:\d+/g, "")).toBe(
    [
      "1  main       starts g2 sender",
      "2  main       blocks: receive from a\\nb",
      "3  g2 sender  blocks: sleep 5 ms",
      "4  clock      moves to 5 ms",
      "5  g2 sender  wakes",
      '6  g2 sender  sends {n: [1, "x"]} on a\\nb',
      '7  main       receives {n: [1, "x"]} from a\\nb',
      "8  main       ends",
      "9  g2 sender  ends",
    ].join("\n"),
  );
  expect(() => formatTrace({})).toThrow("trace must be the trace of a Run");
});
