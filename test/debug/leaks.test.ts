import {
  after,
  background,
  Chan,
  go,
  Limiter,
  Mutex,
  pipe,
  sleep,
  Ticker,
  WaitGroup,
  withCancel,
  withTimeout,
} from "gochan";
import { simulate } from "gochan/testing";
import { expect, test } from "vitest";
import { idle } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { runExample } from "../examples/running.js";
import { collectUntil, here, monitored, steady } from "./support.js";

function collecting(sites = false) {
  const leaks = [];
  return [leaks, monitored({ sites, onLeak: (leak) => leaks.push(leak) })];
}

test.each([false, true])("a wait that nothing can wake is told once (sites: %s)", async (sites) => {
  const [leaks, live] = collecting(sites);
  const group = new WaitGroup();
  function leak() {
    const reply = new Chan(0, { name: "reply" });
    // The stack of this start holds a closure that holds the channel, and `group` knows of the start.
    return [1].map((n) => (group.go(() => reply.send(n)), reply && here()))[0];
  }
  const startedAt = leak();
  await collectUntil(() => leaks.length > 0);
  const at = sites ? startedAt : undefined;
  expect(leaks).toEqual([{ goroutine: 2, operation: "send", channels: ["reply"], startedAt, at }]);
  expect(live.dump()).toContain("\n      1 can never be woken");
  await expect(live.verifyNone()).rejects.toThrow("1 × send on reply");
  expect(group.toJSON()).toBe("WaitGroup counter 1");
});

test("a wait that something can still wake is no leak, nor one that is over or simulated", async () => {
  const [leaks] = collecting();
  const [ctx, cancel] = withCancel(background());
  const held = new Chan();
  const waits = [
    () => held.recv(),
    () => new Chan().recv(ctx),
    () => ctx.done.recv(),
    () => new Chan().recv({ signal: AbortSignal.timeout(1000) }),
    () => withTimeout(background(), 1000)[0].done.recv(),
    () => sleep(1000),
    () => after(1000).recv(),
    () => new Ticker(1000).c.recv(),
    () => ((limiter) => Promise.all([limiter.wait(), limiter.wait()]))(new Limiter(1)),
    () => pipe(ctx, new Chan()).map(String).toArray(),
    () => sleep(1),
  ];
  for (const wait of waits) go(() => wait().catch(() => {}));
  await simulate(async () => go(() => new Chan().recv()), { leaks: "ignore" });
  await sleep(2);

  // These two show that the collector has been round twice.
  for (const count of [1, 2]) {
    void new Chan(0, { name: "marker" }).recv();
    await collectUntil(() => leaks.length >= count);
  }
  expect(leaks.map(({ channels }) => channels[0])).toEqual(["marker", "marker"]);
  cancel();
  held.close();
});

test("only the monitors that saw a wait, and are still on, hear of it", async () => {
  const [early] = collecting();
  const [stopped, live] = collecting();
  void new Chan().recv();
  const [late] = collecting();
  live.stop();
  await collectUntil(() => early.length > 0);
  expect([early.length, stopped.length, late.length]).toEqual([1, 0, 0]);
});

test.each([false, true])("it keeps no channel, lock or value alive (sites: %s)", async (sites) => {
  const live = monitored({ sites });
  const kept = new Mutex();
  const refs = (() => {
    const [ch, mutex, value] = [new Chan(), new Mutex(), {}];
    go(() => kept.tryLock() && ch.send(value));
    go(() => mutex.lock().then(() => mutex.lock()));
    go(() => kept.lock());
    return [ch, mutex, value].map((each) => new WeakRef(each));
  })();
  await collectUntil(() => refs.slice(1, 2).every((ref) => !ref.deref()));
  kept.unlock();
  await collectUntil(() => refs.every((ref) => !ref.deref()));
  expect(
    live
      .blocked()
      .map(({ operation }) => operation)
      .sort(),
  ).toEqual(["lock", "send"]);
});

test("memory stays flat over goroutines, waits and names that come and go", async () => {
  const live = monitored({ onLeak() {} });
  async function work() {
    for (let i = 0; i < 20_000; i++) {
      const [ch, group] = [new Chan(0, { name: `ch ${i}` }), new WaitGroup({ name: `wg ${i}` })];
      group.go(() => ch.send(i));
      group.add();
      await ch.recv();
      group.done();
      await group.wait();
    }
  }
  expect(await retainedBy(work)).toBeLessThan(FLAT);
  await idle();
  expect(live.dump()).toBe("nothing is blocked");
});

test("the leaky server shows its dump, and then the leaks that the collector finds", async () => {
  const { status, stdout, stderr } = await runExample(["leaky-server"]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(steady(stdout)).toMatch(
    /504 timed out\nGET \/debug\/goroutines: 200 \d blocked waits?\n {2}\d × send on reply, longest T, started at examples\/leaky-server.ts:\d+ \(lookUp\)\n[^]*leak: goroutine \d can never finish its send on reply\n$/,
  );
});
