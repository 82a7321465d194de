import fc from "fast-check";
import { background, Broadcast, go, PanicError, withCancel } from "gochan";
import { describe, expect, test } from "vitest";
import { grain, pauseBy } from "../pipe/pauses.js";
import { parked, states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { delay, property, stopDelay } from "../support/runtimes.js";
import { collect, range } from "../support/values.js";
import { fewerCases } from "../pipe/quick.js";

fewerCases(80);

const ctx = background();

test("a send waits for a slow subscriber, but the others have the value at once", async () => {
  const hub = new Broadcast();
  const [slow, quick] = [hub.subscribe(ctx), hub.subscribe(ctx, { capacity: 1 })];
  const sent = track(hub.send("a"));
  expect([await states(sent), quick.tryRecv()]).toEqual(["pending", ["a", true]]);
  expect([slow.tryRecv(), await states(sent)]).toEqual([["a", true], "resolved"]);
});

describe("values", () => {
  test("subscribes at once, and a break frees the sender", async () => {
    const hub = new Broadcast();
    const values = hub.values(ctx);
    const sends = ["a", "b"].map((value) => track(hub.send(value)));
    expect(await states(...sends)).toBe("pending pending");
    for await (const value of values) if (value === "a") break;
    expect(await states(...sends, track(hub.send("c")))).toBe("resolved resolved resolved");
  });

  test.each(["return", "throw"])("%s() unsubscribes, before a read or during one", async (end) => {
    const hub = new Broadcast();
    const [unread, reading] = [hub.values(ctx), hub.values(ctx)];
    const read = reading.next();
    const ends = [unread, reading].map((values) => track(values[end]("why")));
    await hub.send("a");
    expect([(await read).done, (await unread.next()).done]).toEqual([true, true]);
    expect(await states(ends[0])).toBe(end === "throw" ? "rejected" : "resolved");
  });

  test("gives what is buffered, and then ends with its context", async () => {
    const [hub, [own, cancel]] = [new Broadcast(), withCancel(ctx)];
    const values = hub.values(own, { capacity: 1 });
    await hub.send("a");
    cancel();
    expect(await collect(values)).toEqual(["a"]);
  });
});

test("an onDrop that sends keeps the one order", async () => {
  const hub = new Broadcast();
  hub.subscribe(ctx, { whenFull: "dropNewest", onDrop: (value) => value === 1 && hub.send(2) });
  const later = hub.subscribe(ctx, { capacity: 2 });
  await hub.send(1);
  expect(await later.recvMany(2)).toEqual([1, 2]);
  expect(() => hub.values(ctx, { onDrop: 1 })).toThrow("options.onDrop must be a function");
});

test.each([
  ["dropOldest", 2, [3, 4]],
  ["dropNewest", 2, [0, 1]],
  ["dropOldest", 0, []],
])("%s with a capacity of %i never blocks a sender", async (whenFull, capacity, kept) => {
  const hub = new Broadcast();
  const dropped = [];
  const values = hub.subscribe(ctx, { capacity, whenFull, onDrop: (n) => dropped.push(n) });
  for (const n of range(5)) await hub.send(n);
  expect(dropped).toEqual(range(5).filter((n) => !kept.includes(n)));
  hub.close();
  expect(await collect(values)).toEqual(kept);
});

test("leaving frees blocked senders and closes the channel, which keeps its buffer", async () => {
  const hub = new Broadcast();
  const [own, leave] = withCancel(ctx);
  const values = hub.subscribe(own, { capacity: 1 });
  const sends = range(3).map((n) => track(hub.send(n)));
  leave();
  expect(await states(...sends, track(hub.send(3)))).toBe("resolved resolved resolved resolved");
  expect([await collect(values), await collect(hub.subscribe(own))]).toEqual([[0], []]);
});

test("an abort withdraws the value from every subscriber that has not had it", async () => {
  const hub = new Broadcast();
  const chans = [0, 0, 1].map((capacity) => hub.subscribe(ctx, { capacity }));
  const controller = new AbortController();
  const sent = hub.send("a", controller);
  controller.abort("no");
  await expect(sent).rejects.toBe("no");
  await expect(hub.send("b", controller)).rejects.toBe("no");
  expect([parked(...chans), chans.map((chan) => chan.len)]).toEqual([0, [0, 0, 1]]);
});

test("no send succeeds after close, and a later subscriber finds its channel closed", async () => {
  const hub = new Broadcast();
  const chans = [hub.subscribe(ctx), hub.subscribe(ctx)];
  const blocked = hub.send(1);
  hub.close();
  await expect(blocked).rejects.toThrow(PanicError);
  await expect(hub.send(2)).rejects.toThrow("send on closed channel");
  expect(() => hub.close()).toThrow("close of closed channel");
  expect(await Promise.all([...chans, hub.subscribe(ctx)].map(collect))).toEqual([[], [], []]);
});

test("wrong arguments are named, and subscribe nobody", async () => {
  const hub = new Broadcast();
  expect(() => hub.subscribe()).toThrow("the context must be");
  expect(() => hub.subscribe(ctx, 5)).toThrow("options must be an object");
  expect(() => hub.subscribe(ctx, { capacity: -1 })).toThrow("options.capacity");
  expect(() => hub.subscribe(ctx, { whenFull: "drop" })).toThrow("options.whenFull");
  expect(await states(track(hub.send(1)))).toBe("resolved");
});

test("subscriptions that have ended leave nothing on the broadcast or a long-lived context", async () => {
  const [root, cancel] = withCancel(ctx);
  const lasting = new Broadcast();
  const retained = await retainedBy(() => {
    for (let i = 0; i < 5000; i++) {
      const [own, leave] = withCancel(root);
      lasting.subscribe(own);
      leave();
      const brief = new Broadcast();
      brief.subscribe(root);
      brief.close();
    }
  });
  cancel();
  lasting.close();
  expect(retained).toBeLessThan(FLAT);
});

property(
  "each subscriber gets the values sent while it is subscribed, once, in the one order",
  fc.record({
    grain,
    senders: fc.array(fc.array(delay, { maxLength: 3 }), { maxLength: 3 }),
    subscribers: fc.array(
      fc.record({
        start: delay,
        pace: fc.nat(1),
        stop: stopDelay,
        capacity: fc.nat(2),
        whenFull: fc.constantFrom("wait", "wait", "dropOldest", "dropNewest"),
      }),
      { maxLength: 3 },
    ),
  }),
  async ({ grain, senders, subscribers }) => {
    const pause = (units) => pauseBy(grain, units);
    const hub = new Broadcast();
    const finished = [];
    let sent = 0;
    async function sender(delays) {
      for (const count of delays) {
        await pause(count);
        const value = sent++;
        await hub.send(value);
        finished.push(value);
      }
    }
    async function subscriber({ start, pace, stop, ...options }) {
      await pause(start);
      const [own, cancel] = withCancel(ctx);
      const [values, from] = [hub.subscribe(own, options), sent];
      let atLeaving;
      const leave = () => ((atLeaving = { sent, finished: [...finished] }), cancel());
      if (stop !== undefined) go(() => pause(stop).then(leave));
      const got = [];
      for await (const value of values) await pause(got.push(value) && pace);

      const offered = range(atLeaving?.sent ?? sent).slice(from);
      expect(got).toEqual(offered.filter((value) => got.includes(value)));
      if (options.whenFull !== "wait") return;
      const owed = offered.filter((value) => atLeaving?.finished.includes(value) ?? true);
      expect(got).toEqual(offered.slice(0, got.length));
      expect(got).toEqual(expect.arrayContaining(owed));
    }
    const sending = Promise.all(senders.map(sender)).then(() => hub.close());
    await Promise.all([sending, ...subscribers.map(subscriber)]);
  },
);
