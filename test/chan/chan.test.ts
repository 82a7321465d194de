import { Chan, PanicError, select, sendCase } from "gochan";
import { describe, expect, test } from "vitest";
import { idle, parked, states, track } from "../support/idle.js";
import { FLAT, heapUsed, retainedBy } from "../support/memory.js";
import { chanOf, collect, range } from "../support/values.js";

describe("sending and receiving", () => {
  test("an unbuffered send waits for its receiver", async () => {
    const ch = new Chan();
    const send = track(ch.send("a"));
    expect(await states(send)).toBe("pending");
    expect(ch.len).toBe(0);
    expect(await ch.recv()).toEqual(["a", true]);
    expect(await states(send)).toBe("resolved");
  });

  test("an operation takes effect when it is called", () => {
    const ch = new Chan(1);
    ch.send(1);
    expect([ch.len, ch.cap, ch.trySend(2)]).toEqual([1, 1, false]);
    ch.recv();
    expect(ch.tryRecv()).toBeUndefined();
  });

  test("an unbounded channel keeps order as its buffer grows, wraps and shrinks", async () => {
    const ch = new Chan(Infinity);
    const got = [];
    for (const i of range(30_000)) {
      ch.trySend(i);
      if (i % 3 === 0) got.push(ch.tryRecv()[0]);
    }
    ch.close();
    expect([...got, ...(await collect(ch))]).toEqual(range(30_000));
  });

  test("100,000 blocked senders, or receivers, finish in order of arrival", async () => {
    const ch = new Chan();
    const all = range(100_000);
    const finished = [];
    const sends = all.map((i) => ch.send(i).then(() => finished.push(i)));
    expect(all.map(() => ch.tryRecv()[0])).toEqual(all);
    await Promise.all(sends);
    expect(finished).toEqual(all);

    const receives = all.map(() => ch.recv());
    all.forEach((i) => ch.trySend(i));
    expect((await Promise.all(receives)).map(([value]) => value)).toEqual(all);
  });
});

describe("any value arrives as itself", () => {
  const thenable = { then: () => expect.unreachable("the value was unwrapped") };
  const values = [undefined, null, false, 0, "", NaN, Promise.resolve(1), thenable, new Error("e")];
  const senders = {
    send: (ch, value) => ch.send(value),
    sendAll: (ch, value) => ch.sendAll([value]),
    select: (ch, value) => select([sendCase(ch, value)]),
  };
  const receivers = {
    recv: (ch) => ch.recv(),
    recvMany: (ch) => ch.recvMany(9).then((batch) => [batch[0], batch.length === 1]),
    select: (ch) => select([ch]).then((r) => [r.value, r.ok]),
    range: (ch) =>
      ch[Symbol.asyncIterator]()
        .next()
        .then((step) => [step.value, !step.done]),
  };
  const pairs = Object.keys(senders).flatMap((s) => Object.keys(receivers).map((r) => [s, r]));

  test.each(pairs)("from %s to %s", async (sender, receiver) => {
    for (const value of values) {
      for (const [cap, receiverFirst] of [
        [0, true],
        [0, false],
        [1, false],
      ]) {
        const ch = new Chan(cap);
        const early = receiverFirst && receivers[receiver](ch);
        senders[sender](ch, value);
        const [got, ok] = await (early || receivers[receiver](ch));
        expect(Object.is(got, value) && ok).toBe(true);
      }
    }
  });
});

describe("close", () => {
  test("panics blocked senders, plain or in a select, and the buffer still drains", async () => {
    const ch = new Chan(1);
    ch.trySend("kept");
    const sends = [track(ch.send("a")), track(select([sendCase(ch, "b"), new Chan()]))];
    ch.close();
    expect(await states(...sends)).toBe("rejected rejected");
    for (const { value } of sends) expect(value).toEqual(new PanicError("send on closed channel"));
    expect(await collect(ch)).toEqual(["kept"]);
  });

  test("wakes every blocked receiver", async () => {
    const ch = new Chan();
    const waits = [ch.recv(), select({ ch }), collect(ch)];
    ch.close();
    expect(await Promise.all(waits)).toEqual([[undefined, false], { case: "ch", ok: false }, []]);
  });

  test("makes every later send and close panic", async () => {
    const ch = chanOf([]);
    await expect(ch.send(1)).rejects.toThrow(PanicError);
    await expect(select({ s: sendCase(ch, 1), default: true })).rejects.toThrow(PanicError);
    expect(() => ch.trySend(1)).toThrow("send on closed channel");
    expect(() => ch.close()).toThrow("close of closed channel");
  });
});

describe("range", () => {
  test("leaving the loop neither closes the channel nor loses a value", async () => {
    const ch = new Chan(3);
    [1, 2].forEach((n) => ch.trySend(n));
    for await (const n of ch) if (n === 1) break;
    expect([ch.trySend(3), ch.tryRecv()]).toEqual([true, [2, true]]);
  });

  test("returning withdraws every blocked next()", async () => {
    const ch = new Chan(1);
    const iterator = ch[Symbol.asyncIterator]();
    const steps = [iterator.next(), iterator.next()];
    await iterator.return();
    ch.trySend(1);
    steps.push(iterator.next());
    expect((await Promise.all(steps)).map((step) => step.done)).toEqual([true, true, true]);
    expect([ch.len, parked(ch)]).toEqual([1, 0]);
  });
});

describe("memory", () => {
  test("a huge capacity allocates nothing up front", async () => {
    const chans = [];
    expect(await retainedBy(() => chans.push(new Chan(1e9), new Chan(2 ** 40)))).toBeLessThan(FLAT);
    expect(chans[1].cap).toBe(2 ** 40);
  });

  test("the buffer lets go of a received value", async () => {
    const ch = new Chan(4);
    const ref = new WeakRef({});
    ch.trySend(ref.deref());
    ch.tryRecv();
    await heapUsed();
    expect([ref.deref(), ch.len]).toEqual([undefined, 0]);
  });

  test("a drained burst gives its memory back", async () => {
    const ch = new Chan(Infinity);
    const retained = await retainedBy(async () => {
      for (let i = 0; i < 2_000_000; i++) ch.trySend(i);
      while (ch.tryRecv());
      await idle();
    });
    expect([retained < FLAT, ch.len]).toEqual([true, 0]);
  });
});

test.each([
  [-1, RangeError],
  [1.5, RangeError],
  [NaN, RangeError],
  ["2", TypeError],
  [null, TypeError],
])("capacity %s is refused", (capacity, Kind) => {
  expect(() => new Chan(capacity)).toThrow(Kind);
  expect(() => new Chan(capacity)).toThrow(/^capacity must be a whole number/);
});

test("a name must be a string, given in an object", () => {
  expect(() => new Chan(0, "jobs")).toThrow('options must be an object; got "jobs"');
  expect(() => new Chan(0, { name: 1 })).toThrow("options.name must be a string; got 1");
});

test("a long run of hand-offs resumes its receivers in the order they were served", async () => {
  const [ch, got] = [new Chan(), []];
  for (const i of range(200)) {
    ch.recv().then(([value]) => got.push(value));
    ch.send(i);
  }
  await idle();
  expect(got).toEqual(range(200));
});

test("a channel's iterator is itself iterable, and is done once it is left", async () => {
  const iterator = new Chan()[Symbol.asyncIterator]();
  expect(iterator[Symbol.asyncIterator]()).toBe(iterator);
  expect(await iterator.return()).toStrictEqual({ value: undefined, done: true });
});
