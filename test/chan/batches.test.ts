import { PassThrough } from "node:stream";
import { Chan, PanicError } from "gochan";
import { describe, expect, test, vi } from "vitest";
import { idle, parked, states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { chanOf, collect, range, throws } from "../support/values.js";

test("sendAll starts when called, waits for room, and does not close", async () => {
  const ch = new Chan(2);
  const sending = track(ch.sendAll(range(3)));
  expect([ch.len, await states(sending)]).toEqual([2, "pending"]);
  expect(await ch.recvMany(Infinity)).toEqual([0, 1, 2]);
  expect([await states(sending), ch.tryRecv()]).toEqual(["resolved", undefined]);
});

test("recvMany takes at most max, from the buffer and blocked senders, and is empty at the end", async () => {
  const ch = new Chan(1);
  range(4).forEach((n) => ch.send(n));
  expect([await ch.recvMany(3), await ch.recvMany(3)]).toEqual([[0, 1, 2], [3]]);
  const blocked = ch.recvMany(3);
  ch.close();
  expect([await blocked, await ch.recvMany(3)]).toEqual([[], []]);
});

test("sendAll relays an async source, and passes its error on", async () => {
  async function* source() {
    yield* [1, 2];
    throw new Error("source");
  }
  const ch = new Chan(5);
  await expect(ch.sendAll(source())).rejects.toThrow("source");
  ch.close();
  expect(await collect(ch)).toEqual([1, 2]);
});

test("a close panics sendAll and ends its source", async () => {
  const source = (function* () {
    yield* range(5);
  })();
  const ch = new Chan(1);
  const sending = ch.sendAll(source);
  ch.close();
  await expect(sending).rejects.toThrow(PanicError);
  expect([await collect(ch), source.next().done]).toEqual([[0], true]);
});

test("an aborted sendAll takes nothing more from a channel that it was relaying", async () => {
  const [source, controller] = [new Chan(1), new AbortController()];
  const sending = track(new Chan().sendAll(source, controller));
  await idle();
  controller.abort();
  source.trySend(1);
  expect([await states(sending), source.len, parked(source)]).toEqual(["rejected", 1, 0]);
});

test("an endless sendAll lets a timer fire", async () => {
  let fired = false;
  setTimeout(() => (fired = true), 1);
  function* untilFired() {
    for (let i = 0; i < 2e7 && !fired; i++) yield 0;
  }
  await new Chan(Infinity).sendAll(untilFired());
  expect(fired).toBe(true);
});

test("wrong arguments are refused before anything is consumed", async () => {
  const ch = chanOf([1]);
  for (const max of [0, 1.5, NaN]) await expect(ch.recvMany(max)).rejects.toThrow(RangeError);
  await expect(ch.sendAll(5)).rejects.toThrow(
    "values must be an iterable or async iterable; got 5",
  );
  expect(ch.len).toBe(1);
});

describe("an aborted sendAll releases its source", () => {
  test.each([
    ["the channel", () => Promise.resolve({ value: 1 })],
    ["the source", () => new Promise(() => {})],
  ])("once while it waits for %s, and harms nobody if that throws", async (_, next) => {
    const source = { next, return: vi.fn(throws(new Error("return"))) };
    const [ch, controller] = [new Chan(), new AbortController()];
    const all = [track(ch.sendAll({ [Symbol.asyncIterator]: () => source }, controller))];
    await idle();
    all.push(track(new Chan().recv(controller)));
    controller.abort("why");
    await idle();
    expect([all.map(({ value }) => value), ch.tryRecv()]).toEqual([["why", "why"], undefined]);
    expect(source.return).toHaveBeenCalledOnce();
  });

  test("even if that is an idle stream", async () => {
    const [cancel, controller] = [vi.fn(), new AbortController()];
    const streams = [new PassThrough(), new ReadableStream({ cancel })];
    const all = streams.map((stream) => track(new Chan().sendAll(stream, controller)));
    await idle();
    controller.abort();
    expect(await states(...all)).toBe("rejected rejected");
    expect([streams[0].destroyed, streams[1].locked]).toEqual([true, false]);
    expect(cancel).toHaveBeenCalledOnce();
  });
});

test("sendAll reads a web stream to its end, and unlocks it", async () => {
  const [ch, stream] = [new Chan(9), ReadableStream.from([1, 2])];
  await ch.sendAll(stream);
  expect([await ch.recvMany(9), stream.locked]).toEqual([[1, 2], false]);
});

test("goroutines that share an iterator and outpace the sender keep no values", async () => {
  const ch = new Chan();
  const shared = ch[Symbol.asyncIterator]();
  const readers = range(4).map(async () => {
    while (!(await shared.next()).done);
  });
  const retained = await retainedBy(async () => {
    for (let i = 0; i < 20_000; i++) await ch.send(new Array(128).fill(i));
  });
  await shared.return();
  await Promise.all(readers);
  expect([retained < FLAT, parked(ch)]).toEqual([true, 0]);
});

test("sendAll sends nothing after an abort, though there is room", async () => {
  const [ch, controller] = [new Chan(9), new AbortController()];
  function* values() {
    yield 1;
    controller.abort("enough");
    yield 2;
  }
  await new Promise(setImmediate); // a fresh time slice opens the fast path
  await expect(ch.sendAll(values(), controller)).rejects.toBe("enough");
  expect(ch.len).toBe(1);
});

test("sendAll releases an async source when its channel is closed", async () => {
  const ch = new Chan();
  let isReleased = false;
  async function* values() {
    try {
      yield ch.close();
    } finally {
      isReleased = true;
    }
  }
  await expect(ch.sendAll(values())).rejects.toThrow("send on closed channel");
  expect(isReleased).toBe(true);
});
