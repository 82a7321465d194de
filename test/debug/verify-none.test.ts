import { readFile } from "node:fs/promises";
import {
  after,
  background,
  Chan,
  go,
  gosched,
  pipe,
  select,
  sleep,
  Ticker,
  withCancel,
  withTimeout,
} from "gochan";
import { simulate } from "gochan/testing";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { monitored } from "./support.js";

afterEach(() => vi.useRealTimers());

/** A context that ends with the test. */
function testContext() {
  const [ctx, cancel] = withCancel(background());
  onTestFinished(() => cancel());
  return ctx;
}

test("it passes once sleeps, I/O, deadlines and pipes have run out", async () => {
  const live = monitored();
  const ch = new Chan();
  go(() => readFile("LICENSE").then((text) => ch.send(text)));
  go(() => sleep(20).then(() => ch.recv()));
  go(() => withTimeout(background(), 10)[0].done.recv());
  await select([new Chan(), after(1), after(60_000), new Ticker(60_000).c]);
  await pipe(background(), [1, 2, 3]).map(String, { workers: 2 }).take(1).toArray();
  await expect(live.verifyNone()).resolves.toBeUndefined();
});

test("the goroutine that asks is not a leak", async () => {
  const live = monitored();
  const outcome = new Promise((resolve) => go(() => live.verifyNone().then(resolve, resolve)));
  expect(await outcome).toBeUndefined();
});

test("it waits for a goroutine that has yet to block, and lists all that is left", async () => {
  const live = monitored();
  const ctx = testContext();
  const late = new Chan(0, { name: "late" });
  go(() => readFile("LICENSE").then((text) => late.send(text)));
  go(() => sleep(60_000, ctx).catch(() => {}));
  go(() => new Promise(() => {}));
  const { message } = await live.verifyNone().catch((error) => error);
  expect(message).toMatch(/^leak: 2 blocked waits, and 1 goroutine still busy\n/);
  expect(message).toMatch(/sleep 60000 ms[^]*send on late[^]*awaiting a promise/);
  late.tryRecv();
});

test("a loop in no goroutine fails it, though it is never caught in a wait", async () => {
  const live = monitored();
  const ctx = testContext();
  void (async () => {
    while (!ctx.err()) await gosched();
  })();
  await expect(live.verifyNone()).rejects.toThrow("leak: code outside any goroutine keeps on");
});

test("those who were woken and have not resumed get to block again first", async () => {
  const live = monitored();
  const start = new Chan();
  for (let i = 0; i < 5000; i++) void start.recv();
  void start.recv().then(() => select([]));
  start.close();
  const verdict = live.verifyNone().catch((error) => error.message);
  await vi.waitUntil(() => (globalThis.gc(), live.dump().includes("never be woken")));
  expect(await verdict).toContain("1 × select: no case that can ever be ready");
});

test("under fake timers it takes real time, and a sleep that nobody advances is left", async () => {
  vi.useFakeTimers();
  const live = monitored();
  go(() => sleep(10));
  await expect(live.verifyNone()).rejects.toThrow("1 × sleep 10 ms");
  vi.advanceTimersByTime(10);
  await expect(live.verifyNone()).resolves.toBeUndefined();
});

test("it refuses where it could only pass: in a simulation, and once stopped", async () => {
  const live = monitored();
  await expect(simulate(() => live.verifyNone())).rejects.toThrow("cannot see into a simulation");
  const verdict = live.verifyNone();
  live.stop();
  await expect(verdict).rejects.toThrow("await it before stop()");
});

test("ignore leaves out the groups that match, and only those", async () => {
  const [live, ctx] = [monitored(), testContext()];
  const options = { ignore: [/reaper/g, /idle 7,/] };
  for (let i = 0; i < 2; i++) {
    go(async function reaper() {
      await ctx.done.recv();
    });
  }
  await live.verifyNone(options);

  for (let i = 0; i < 30; i++) go(() => new Chan(0, { name: `idle ${i}` }).recv(ctx).catch(String));
  await expect(live.verifyNone(options)).rejects.toThrow(/^leak: 29 blocked waits\n[^\n]*$/);
  await live.verifyNone({ ignore: [/reaper/, /and the like/] });
  await expect(live.verifyNone({ ignore: ["reaper"] })).rejects.toThrow(
    "options.ignore[0] must be",
  );
  await expect(live.verifyNone({ ignore: /reaper/ })).rejects.toThrow("must be an array");
});

test("an ignored goroutine need not rest", async () => {
  const [live, ctx] = [monitored(), testContext()];
  go(async function spinner() {
    while (!ctx.err()) await gosched();
  });
  await live.verifyNone({ ignore: [/spinner/] });
});
