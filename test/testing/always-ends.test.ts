import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { explore, external, simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { script } from "../support/process.js";
import { failure, marksIn } from "../support/search.js";
import { slowTest } from "../support/slow-test.js";

const at = marksIn(import.meta.filename);
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describe("a loop that would hang the real event loop is a livelock", () => {
  slowTest("it awaits a plain value, which a slow fake will set", async () => {
    const error = await failure(
      explore(async () => {
        let ready = false;
        const [load, isReady] = [async () => {}, () => ready];
        void load().then(() => (ready = true));
        while (!(await isReady())); // plain
      }),
    );
    expect(error.kind).toBe("livelock");
    expect(error.message).toContain(at("plain"));
    expect(error.message).toContain("It may only be long: then raise maxSteps.");
    expect((await simulate(async () => (await wait(5), "well"))).value).toBe("well");
  });

  test("it polls with nextTick, and is run only once more, for the report", async () => {
    let runs = 0;
    const poll = () => process.nextTick(poll); // tick
    const error = await failure(explore(async () => (runs++, poll())));
    expect([error.kind, runs]).toEqual(["livelock", 2]);
    expect(error.message).toContain(at("tick"));
  });

  test("it awaits Promise.resolve() for what a timer will set", async () => {
    async function program() {
      let ready = false;
      setTimeout(() => (ready = true), 1);
      while (!ready) await Promise.resolve(); // resolve
    }
    const error = await failure(explore(program, { maxSteps: 20_000 }));
    expect(error.kind).toBe("livelock");
    expect(error.message).toContain(at("resolve"));
  });

  test("it reads the clock for ever", async () => {
    const error = await failure(
      simulate(async () => {
        while (Date.now() > 0); // clock
      }),
    );
    expect(error.message).toMatch(/^livelock: a loop keeps reading the clock/);
    expect(error.message).toContain(at("clock"));
  });

  slowTest("one that is only long passes with a higher maxSteps", async () => {
    async function program() {
      for (let i = 0; i < 1_100_000; i++) await i;
    }
    expect((await explore(program, { maxSteps: 300_000, runs: 1 })).runs).toBe(1);
  });
});

describe("a loop that waits by reading the clock", () => {
  const spin = (ms) => {
    for (const end = Date.now() + ms; Date.now() < end;);
  };

  test("ends, and the timers that it has made late keep their order", async () => {
    async function program() {
      const rung = [];
      const timers = [3, 1, 2].map((ms) => wait(ms).then(() => rung.push(ms)));
      spin(5);
      await Promise.all(timers);
      expect(rung).toEqual([1, 2, 3]);
    }
    expect((await explore(program, { strategy: "exhaustive" })).complete).toBe(true);
  });
});

test("a proof in which the busy clock crept does not claim that no timer fired early", async () => {
  async function program() {
    setTimeout(() => {}, 1);
    for (let i = 0; i < 430; i++) await new Promise(setImmediate);
  }
  const { assumes } = await explore(program, { strategy: "exhaustive" });
  expect(assumes.join()).toContain("stayed busy");
  expect(assumes.join()).not.toContain("no timer fires");
});

test("an abort ends a run that waits for a real call", async () => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const never = () => new Promise(() => setImmediate(() => controller.abort(reason)));
  const search = explore(() => external(never), { signal: controller.signal });
  expect(await failure(search)).toBe(reason);
});

test("an await that never ends, beside a loop that redials, is a deadlock at that await", async () => {
  async function redial() {
    for (;;) await wait(45_000);
  }
  async function program() {
    void redial();
    await new Promise(() => {}); // never
  }
  const error = await failure(explore(program, { maxSteps: 2000 }));
  expect(error.kind).toBe("deadlock");
  expect(error.blocked.map((blocked) => blocked.at)).toEqual([at("never")]);

  expect((await failure(explore(redial, { maxSteps: 2000 }))).kind).toBe("livelock");
});

slowTest(
  "a slow child process passes, beats its own timeout, and leaves later runs as they were",
  async () => {
    const child = async (code, options) =>
      (await promisify(execFile)(process.execPath, ["-e", code], options)).stdout;
    const slow = () => child("setTimeout(console.log, 5200, 'slow')", { timeout: 60_000 });
    expect((await simulate(slow)).value).toBe("slow\n");
    expect((await simulate(() => child("console.log('quick')"))).value).toBe("quick\n");
  },
);

test("a timer that is refreshed after its run fires once", async () => {
  let fired = 0;
  const { value: timer } = await simulate(async () => setTimeout(() => fired++, 1));
  timer.refresh().refresh().refresh();
  await wait(1); // timers of one delay fire in order
  expect(fired).toBe(1);
});

test.each([
  [
    "delay a fake",
    `const { promiseHooks } = await import("node:v8");
     promiseHooks.createHook = ({ init }) => promiseHooks.onInit(init);`,
  ],
  [
    "run a timer on the virtual clock",
    `const timers = process.getBuiltinModule("timers");
     const { setTimeout } = timers;
     timers.setTimeout = (callback, ms) => setTimeout(callback, ms);`,
  ],
  [
    "hear of an unhandled rejection",
    `const { defineProperty } = Reflect;
     Reflect.defineProperty = (target, key, value) => key === "emit" || defineProperty(target, key, value);
     process.on("unhandledRejection", () => {});`,
  ],
])("a search is refused on a host where the simulator cannot %s", (ability, sabotage) => {
  const { stdout } = script(`${sabotage}
    const { explore } = await import("gochan/testing");
    await explore(async () => {}).catch((error) => console.log(error.message));`);
  expect(stdout).toContain(`cannot ${ability} on Node ${process.versions.node}`);
});
