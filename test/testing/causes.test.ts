import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  after,
  background,
  Chan,
  ErrGroup,
  go,
  gosched,
  Mutex,
  Once,
  RWMutex,
  select,
  sleep,
  split,
  WaitGroup,
  withCancel,
} from "gochan";
import { explore, settle, simulate } from "gochan/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { node, root } from "../support/process.js";
import { failure, marksIn } from "../support/search.js";
import { slowTest } from "../support/slow-test.js";
import { chanOf, collect, throws } from "../support/values.js";

const at = marksIn(import.meta.filename);
const named = (name, cap = 0) => new Chan(cap, { name });
const reportOf = async (program, options) => (await failure(simulate(program, options))).message;
const headline = async (program, options) => (await reportOf(program, options)).split("\n")[0];

describe("the first line names the cause", () => {
  test("a lock cycle, with no advice that does not apply", async () => {
    const message = await reportOf(async () => {
      const [a, b] = [new Mutex({ name: "A" }), new Mutex({ name: "B" })];
      const save = () => a.withLock(() => b.lock());
      const withdraw = () => b.withLock(() => a.lock());
      await Promise.all([save, withdraw].map((fn) => (go(fn), new Promise(() => {}))));
    });
    expect(message).toMatch(/^deadlock: save holds A and wants B; withdraw holds B and wants A\n/);
    expect(message).not.toMatch(/timer|I\/O|external/);
  });

  test("a goroutine that waits for itself", async () => {
    const [mu, once] = [() => new Mutex({ name: "mu" }), () => new Once({ name: "init" })];
    expect(await headline(async (m = mu()) => m.withLock(() => m.lock()))).toBe(
      "deadlock: main holds mu and wants it again",
    );
    expect(await headline(async (o = once()) => o.do(() => o.do(gosched)))).toBe(
      "deadlock: main is running init and waits for it",
    );
  });

  test("a cycle through a WaitGroup", async () => {
    async function program() {
      const [mu, wg] = [new Mutex({ name: "mu" }), new WaitGroup({ name: "wg" })];
      await mu.lock();
      wg.go(function worker() {
        return mu.lock();
      });
      await wg.wait();
    }
    expect(await headline(program)).toBe(
      "deadlock: main holds mu and waits for wg; worker is counted in wg and wants mu",
    );
  });

  test("a reader behind a queued writer", async () => {
    const message = await reportOf(async () => {
      const rw = new RWMutex({ name: "rw" });
      await rw.rLock();
      go(async function writer() {
        await rw.lock(); // writer
      });
      await settle();
      await rw.rLock();
    });
    expect(message).toMatch(/^deadlock: .*main read-holds rw and wants to read it again/);
    expect(message).toContain(
      `it is queued behind a writer: goroutine 2 (writer) at ${at("writer")}`,
    );
  });

  test("whoever ended without unlocking, or without done", async () => {
    async function unlocked() {
      const mu = new Mutex({ name: "mu" });
      go(() => mu.lock()); // forgets
      await settle();
      await mu.lock();
    }
    expect(await headline(unlocked)).toBe(
      `deadlock: mu was locked by goroutine 2 at ${at("forgets")}, which has ended`,
    );

    async function undone() {
      const wg = new WaitGroup({ name: "wg" });
      wg.add(2); // adds
      go(() => wg.done());
      go(function lazy() {});
      await wg.wait();
    }
    expect(await headline(undone)).toBe(
      `deadlock: wg was counted up by goroutine 1 (main) at ${at("adds")} for goroutine 3 (lazy), which ended without done()`,
    );
  });

  test("the partner that has exited", async () => {
    const program = (first, second) => async () => {
      const ch = named("jobs");
      go(async function partner() {
        await ch[first](); // partner
      });
      for (;;) await ch[second]();
    };
    const partner = `goroutine 2 (partner) at ${at("partner")}`;
    expect(await headline(program("recv", "send"))).toBe(
      `deadlock: the last receiver from jobs, ${partner}, has ended`,
    );
    expect(await headline(program("send", "recv"))).toBe(
      `deadlock: the last sender on jobs, ${partner}, has ended without closing it`,
    );
  });

  test("the error that an ErrGroup holds, until wait has delivered it", async () => {
    const program = (sibling) => async () => {
      const group = new ErrGroup();
      await group.go(throws(new Error("no disk")));
      await group.go(sibling);
      await group.wait().catch(() => named("later").recv());
    };
    expect(await headline(program(() => named("never").recv()))).toContain(
      "failed with Error: no disk",
    );
    expect(await headline(program(gosched))).toContain("waits on later");
  });

  test("a channel, timer or context from outside, but not the background", async () => {
    const [outer, timer, [ctx, cancel]] = [named("outer"), after(60_000), withCancel(background())];
    onTestFinished(() => cancel());
    expect(await headline(() => outer.recv())).toBe(
      "deadlock: outer is from outside the simulation",
    );
    expect(await headline(() => timer.recv())).toBe(
      "deadlock: timer#1 is a real timer from outside the simulation",
    );
    expect(await headline(() => ctx.done.recv())).toBe(
      "deadlock: ctx.done is from outside the simulation",
    );
    expect(
      await reportOf(() => select([background().done, withCancel(ctx)[0].done])),
    ).not.toContain("outside");
  });

  test("a deadlock beside a heartbeat, which is no livelock", async () => {
    async function heartbeat() {
      for (;;) await sleep(1000);
    }
    const kindOf = async (program) => (await failure(explore(program, { maxSteps: 500 }))).kind;
    expect(await reportOf(() => (go(heartbeat), named("reply").recv()), { maxSteps: 500 })).toMatch(
      /^deadlock: goroutine 1 \(main\) waits on reply.*\n {2}only timers still fire, in goroutine 2 \(heartbeat\)/,
    );
    expect(await kindOf(() => (setInterval(() => {}, 5), named("reply").recv()))).toBe("deadlock");
    const hang = () => new Promise(() => {});
    expect(await kindOf(() => (setInterval(() => {}, 5).unref(), hang()))).toBe("deadlock");
    expect(await kindOf(() => (setInterval(async () => await null, 5), hang()))).toBe("deadlock");
    expect(await kindOf(() => (go(heartbeat), sleep(1e9)))).toBe("livelock");
    expect(await kindOf((wg = new WaitGroup()) => (wg.go(heartbeat), wg.wait()))).toBe("livelock");
  });
});

slowTest("a goroutine that blocks in the middle of a livelock keeps its line", async () => {
  async function program() {
    for (let i = 0; i < 30_000; i++) await gosched();
    go(() => named("never").recv()); // midway
    for (;;) await gosched();
  }
  const { kind, blocked } = await failure(explore(program, { maxSteps: 160_000 }));
  expect([kind, blocked[0].at]).toEqual(["livelock", at("midway")]);
});

test("a blocked Once says who is running it", async () => {
  const message = await reportOf(async () => {
    const once = new Once({ name: "init" });
    go(() => once.do(() => named("config").recv())); // runner
    await settle();
    await once.do(gosched);
  });
  expect(message).toContain(`init is being run by goroutine 2 at ${at("runner")}`);
});

test("a failed assertion shows where its schedule leaves a passing one", async () => {
  async function program() {
    const order = [];
    async function save(name) {
      await Promise.resolve(); // saves
      order.push(name);
    }
    go(function first() {
      return save("a");
    });
    go(function second() {
      return save("b");
    });
    for (let i = 0; i < 30; i++) await settle();
    expect(order).toEqual(["a", "b"]);
  }
  expect((await failure(explore(program))).message).toMatch(
    /It leaves a passing schedule here:\n {2}before step \d+: g3 second \(causes.test.ts:\d+\) runs ahead of g2 first \(causes.test.ts:\d+\)\n\n/,
  );
});

test("the last steps leave out the library's own workings", async () => {
  const message = await reportOf(async () => {
    const [results] = split(background(), chanOf([1, 2]), [(n) => n, (n) => n], { ordered: true });
    expect(await collect(results)).toEqual([]);
  });
  expect(message).toMatch(/Last steps \(without \d+ inside gochan\)[^]*receives 2 from results/);
  expect(message).not.toMatch(/in order|window|workers|emitter#/);
});

test("a place comes with its caller", async () => {
  const take = (ch) => ch.recv(); // helper
  const message = await reportOf(async () => {
    await take(named("jobs")); // caller
  });
  expect(message).toContain(`at ${at("helper")}\n      called from ${at("caller")}\n`);
});

test("a place is the file's own path, whatever that holds", () => {
  mkdirSync(join(root, ".tmp"), { recursive: true });
  const folder = realpathSync(mkdtempSync(join(root, ".tmp/places-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "(shop) c# 100%@é", "a.mjs");
  mkdirSync(join(file, ".."));
  writeFileSync(
    file,
    `import { Chan, go } from "gochan";
    import { simulate } from "gochan/testing";
    async function named() { go(() => new Chan().recv()); await new Chan().recv(); }
    await simulate(named).catch(({ blocked }) => console.log(JSON.stringify(blocked.map(({ at }) => at))));`,
  );
  expect(JSON.parse(node([file]).stdout)).toEqual([`${file}:3`, `${file}:3`]);
});
