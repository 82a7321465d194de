import { createReadStream } from "node:fs";
import { PassThrough } from "node:stream";
import {
  background,
  Chan,
  DeadlineExceededError,
  go,
  gosched,
  merge,
  now,
  pipe,
  sleep,
  withCancel,
  withTimeout,
  withValue,
} from "gochan";
import { formatTrace, simulate } from "gochan/testing";
import { describe, expect, test, vi } from "vitest";
import { idle, parked, states, track } from "../support/idle.js";
import { FLAT, heapUsed, retainedBy } from "../support/memory.js";
import { chanOf, range, throws } from "../support/values.js";

const ctx = background();
const same = (item) => item;
const failAt = (bad) => (n) => (n === bad ? throws(`bad ${n}`)() : n);
const onVirtualTime = (title, program) => test(title, async () => void (await simulate(program)));

function* naturals(seen = {}) {
  for (seen.read = 0; ;) yield seen.read++;
}

/** What the consumer gets: the items, and then any error. */
async function outcomeOf(items) {
  const got = [];
  try {
    for await (const item of items) got.push(item);
  } catch (error) {
    got.push({ error });
  }
  return got;
}

describe("stages", () => {
  test("compose", async () => {
    const batches = pipe(ctx, naturals())
      .filter(async (n) => n % 2, { workers: 2 })
      .flatMap((n) => [n, -n])
      .map(String, { workers: 3 })
      .take(5)
      .batch(2);
    expect(await batches.toArray()).toEqual([["1", "-1"], ["3", "-3"], ["5"]]);
  });

  test("pass on undefined, an Error and a promise as they are", async () => {
    const items = [undefined, new Error(), Promise.resolve(1)];
    const got = await pipe(ctx, items)
      .filter(() => true)
      .take(3)
      .toArray();
    expect(got.map((item, i) => item === items[i])).toEqual([true, true, true]);
  });

  test("call a function with the item and a context that has the pipe's values", async () => {
    const args = pipe(withValue(ctx, "key", "value"), [1]).map((...all) => all);
    const [[item, own, ...more]] = await args.toArray();
    expect([item, own.value("key"), more]).toEqual([1, "value", []]);
  });

  test("make a worker of each function in an array", async () => {
    const funcs = [..."abc"].map((name) => () => gosched().then(() => name));
    expect(new Set(await pipe(ctx, range(9)).map(funcs).toArray())).toEqual(new Set("abc"));
  });

  onVirtualTime("run their workers side by side, in order or as they finish", async () => {
    const nap = (ms) => sleep(ms).then(() => ms);
    async function* naps(ms) {
      yield await nap(ms);
    }
    for (const [stage, fn] of Object.entries({ map: nap, flatMap: naps })) {
      for (const ordered of [true, false]) {
        const start = now();
        const items = pipe(ctx, [30, 10, 20])[stage](fn, { workers: 3, ordered });
        expect(await items.toArray()).toEqual(ordered ? [30, 10, 20] : [10, 20, 30]);
        expect(now() - start).toBe(30);
      }
    }
  });

  test.each([100_000, Number.MAX_SAFE_INTEGER, Infinity])(
    "start only the workers that they need, of %d",
    async (workers) => {
      const { trace, value } = await simulate(async () => {
        const start = now();
        const nap = (n) => sleep(10).then(() => [n]);
        await pipe(ctx, range(3))
          .map(nap, { workers })
          .filter(nap, { workers })
          .flatMap(nap, { workers })
          .forEach(nap, { workers });
        return now() - start;
      });
      const naps = trace.events
        .filter(({ name }) => name === "nap")
        .map(({ goroutine }) => goroutine);
      expect([value, new Set(naps).size]).toEqual([40, 4 * (3 + 1)]);
    },
  );

  onVirtualTime("use an idle worker before they start another", async () => {
    async function* slowly() {
      for (const n of range(20)) yield await sleep(10).then(() => n);
    }
    const funcs = range(20).map((worker) => () => worker);
    expect(new Set(await pipe(ctx, slowly()).map(funcs).toArray())).toEqual(new Set([0, 1]));
  });

  onVirtualTime("batch sends what it has once its first item has waited long enough", async () => {
    async function* source() {
      for (const ms of [500, 60, 60, 1, 1, 1, 500]) yield await sleep(ms).then(() => ms);
    }
    const start = now();
    const batches = pipe(ctx, source()).batch(3, { within: 100 });
    expect(await batches.map((batch) => `${batch} at ${now() - start}`).toArray()).toEqual([
      "500,60 at 600",
      "60,1,1 at 622",
      "1 at 723",
      "500 at 1123",
    ]);
  });

  onVirtualTime("through runs a stage of channels, which may end early or be stopped", async () => {
    function firstOnly(input) {
      const out = new Chan(1);
      go(() => input.recv().then(([n]) => (out.trySend(n), out.close())));
      return out;
    }
    const relay = (input, done) => merge([input], done);
    expect(await pipe(ctx, naturals()).through(firstOnly).toArray()).toEqual([0]);
    expect(await pipe(ctx, naturals()).through(relay).take(2).toArray()).toEqual([0, 1]);
  });

  test("show in a trace", async () => {
    const { trace } = await simulate(() => pipe(ctx, [7]).map(same).batch(1).toArray());
    expect(formatTrace(trace)).toMatch(/same[^]*7[^]*map[^]*batch/);
  });
});

describe("a failure", () => {
  onVirtualTime("cancels the later calls, lets the earlier finish, and waits for all", async () => {
    const log = [];
    async function fn(n, own) {
      if (n === 1) throw await sleep(1).then(() => "bad");
      await sleep(10, own).catch(() => sleep(50));
      log.push(`${n} ${own.cause() ?? "finished"}`);
      return n;
    }
    const got = await outcomeOf(pipe(ctx, naturals()).map(fn, { workers: 3 }));
    expect([got, log]).toEqual([
      [0, { error: "bad" }],
      ["0 finished", "2 bad"],
    ]);
  });

  onVirtualTime("of an earlier item takes the place of a later one's", async () => {
    const slowly = (n) => sleep(10).then(() => failAt(1)(n));
    const items = pipe(ctx, naturals()).map(failAt(3), { workers: 4 }).map(slowly, { workers: 4 });
    expect(await outcomeOf(items)).toEqual([0, { error: "bad 1" }]);
  });

  onVirtualTime("in an unordered stage cancels every call at once", async () => {
    const fn = async (n, own) =>
      n === 0 ? n : n === 2 ? failAt(2)((await sleep(1)) ?? n) : own.done.recv();
    const run = pipe(ctx, naturals())
      .map(fn, { workers: 3, ordered: false })
      .forEach((_, own) => own.done.recv());
    await expect(run).rejects.toBe("bad 2");
  });

  test("of the source comes after its items, and a short batch before it", async () => {
    function* sync() {
      yield* range(3);
      throw undefined;
    }
    async function* later() {
      yield* sync();
    }
    for (const source of [sync(), later()]) {
      const got = await outcomeOf(pipe(ctx, source).batch(2));
      expect(got).toStrictEqual([[0, 1], [2], { error: undefined }]);
    }
    await expect(pipe(ctx, { [Symbol.iterator]: throws("open") }).toArray()).rejects.toBe("open");
    await expect(pipe(ctx, createReadStream("/no/such/file")).toArray()).rejects.toThrow("ENOENT");
  });

  test("of a Node stream that has not been read yet does not end the process", async () => {
    const stream = new PassThrough();
    const items = pipe(ctx, stream)[Symbol.asyncIterator]();
    stream.destroy(new Error("early"));
    await idle();
    await expect(items.next()).rejects.toThrow("early");
  });

  test("beyond what take needs is dropped, unless it cut a batch short", async () => {
    const items = () => pipe(ctx, naturals()).map(failAt(2), { workers: 4 });
    expect(await outcomeOf(items().take(2))).toEqual([0, 1]);
    expect(await outcomeOf(items().batch(5).take(1))).toEqual([[0, 1], { error: "bad 2" }]);
  });

  onVirtualTime("goes to onError, which is awaited, and may stop the run by throwing", async () => {
    const heard = [];
    async function onError(error, item) {
      await sleep(5);
      heard.push([error.cause, item]);
      if (item === 3) throw "enough";
    }
    const odd = (n) => (n % 2 ? throws(n)() : n);
    const got = await outcomeOf(pipe(ctx, naturals()).map(odd, { onError }));
    expect(got).toEqual([0, 2, { error: "enough" }]);
    expect(heard.join(" ")).toBe("1,1 3,3");
  });

  onVirtualTime("that follows a stop is not given to onError", async () => {
    const onError = vi.fn();
    const [own] = withTimeout(ctx, 5);
    const run = pipe(own, [10]).forEach(sleep, { onError });
    await expect(run).rejects.toBeInstanceOf(DeadlineExceededError);
    expect(onError).not.toHaveBeenCalled();
  });

  test("names a function that returned the wrong thing", async () => {
    await expect(pipe(ctx, [1]).flatMap(same).toArray()).rejects.toThrow(
      "the result of flatMap's fn must be an iterable, an async iterable or a channel; got 1",
    );
    await expect(pipe(ctx, naturals()).through(Array).toArray()).rejects.toThrow(
      "what the stage returns must be a channel",
    );
  });
});

/** Each gives one item and then stays idle. The second of the pair says whether it was let go. */
const idleSources = {
  "a Node stream"() {
    const stream = new PassThrough({ objectMode: true });
    stream.write(0);
    return [stream, () => stream.destroyed];
  },
  "a web stream"() {
    const cancel = vi.fn();
    const stream = new ReadableStream({ start: (controller) => controller.enqueue(0), cancel });
    return [stream, () => cancel.mock.calls.length === 1 && !stream.locked];
  },
  "a channel"() {
    const chan = new Chan(1);
    chan.trySend(0);
    return [chan, () => parked(chan) === 0 && chan.trySend(1) && chan.len === 1];
  },
  "a stuck iterator"() {
    const never = () => new Promise(() => {});
    const iterator = { next: vi.fn(never), return: vi.fn(never) };
    iterator.next.mockResolvedValueOnce({ value: 0 });
    return [
      { [Symbol.asyncIterator]: () => iterator },
      () => iterator.return.mock.calls.length === 1,
    ];
  },
  "another pipe"() {
    let ended = false;
    async function fn(n, own) {
      if (n === 0) return n;
      await own.done.recv();
      for (let i = 0; i < 5; i++) await gosched();
      ended = true;
    }
    return [pipe(ctx, range(2)).map(fn), () => ended];
  },
};

describe.each(Object.entries(idleSources))("%s that is idle is let go", (_, make) => {
  const slowly = (fn) => (n) => idle().then(() => fn(n));

  test("on a failure", async () => {
    const [source, released] = make();
    const run = pipe(ctx, source).forEach(slowly(failAt(0)), { workers: 2 });
    expect([await run.catch(same), released()]).toEqual(["bad 0", true]);
  });

  test("on a cancel, as the result of a flatMap", async () => {
    const [source, released] = make();
    const [own, cancel] = withCancel(ctx);
    const run = pipe(own, [source]).flatMap(same).forEach(slowly(cancel));
    expect([await run.catch(same), released()]).toEqual([own.err(), true]);
  });

  test("on a return() while a next() waits", async () => {
    const [source, released] = make();
    const iterator = pipe(ctx, source)[Symbol.asyncIterator]();
    await iterator.next();
    const waiting = iterator.next();
    await idle();
    await iterator.return();
    expect([released(), (await waiting).done]).toEqual([true, true]);
  });
});

describe("a run", () => {
  test("waits for the finally of an async generator that is not stuck", async () => {
    for (const count of range(8)) {
      let cleaned = false;
      async function* source() {
        try {
          for (;;) yield await Promise.resolve().then().then().then();
        } finally {
          cleaned = await gosched().then(() => true);
        }
      }
      await pipe(ctx, source())
        .map(same, { workers: 4 })
        .take(count + 1)
        .toArray();
      expect(cleaned).toBe(true);
    }
  });

  test("under a cancelled context calls nothing, and releases its source", async () => {
    const [own, cancel] = withCancel(ctx);
    const [stream, fn] = [new PassThrough().end("unread"), vi.fn()];
    cancel();
    await expect(pipe(own, stream).forEach(fn)).rejects.toBe(own.err());
    expect([stream.destroyed, fn.mock.calls]).toEqual([true, []]);
  });

  test("takes from a channel only what take asks for", async () => {
    const chan = chanOf(range(5));
    expect(await pipe(ctx, chan).take(0).toArray()).toEqual([]);
    expect(await pipe(ctx, chan).take(2).map(same, { workers: 4 }).toArray()).toEqual([0, 1]);
    expect(chan.len).toBe(3);
  });

  test("reads ahead as far as the docs say, and no further", async () => {
    const seen = {};
    const stages = pipe(ctx, naturals(seen))
      .map(same, { workers: 3 })
      .filter(() => true, { workers: 2, ordered: false })
      .flatMap((n) => [n], { workers: 5 })
      .take(1000)
      .batch(7);
    const iterator = stages[Symbol.asyncIterator]();
    await idle();
    // While outputs are plenty, a pool leaves up to `workers` - 1 of its free places unfilled.
    const most = 2 * 3 + 2 * 2 + 5 + 1 + 7;
    expect([most - 3, most - 2, most - 1, most]).toContain(seen.read);
    await iterator.return();
  });

  test("lets forEach go on past a slow call", async () => {
    const [release, fn] = [new Chan(), vi.fn()];
    fn.mockImplementationOnce(() => release.recv());
    const run = track(pipe(ctx, range(50)).forEach(fn, { workers: 2 }));
    expect([await states(run), fn.mock.calls.length]).toEqual(["pending", 50]);
    release.close();
    expect(await states(run)).toBe("resolved");
  });

  test("that is always ready lets timers fire", async () => {
    const [own] = withTimeout(ctx, 1);
    await expect(pipe(own, naturals()).forEach(same)).rejects.toThrow(DeadlineExceededError);
  });

  test("keeps the heap flat, and leaves nothing on a long-lived context", async () => {
    const [root, cancel] = withCancel(ctx);
    const heaps = [];
    const items = pipe(root, naturals()).map((n) => [n], { workers: 4 });
    for await (const [[n]] of items.batch(10, { within: 1e6 })) {
      if (n % 100_000 === 0 && heaps.push(await heapUsed()) === 2) break;
    }
    const retained = await retainedBy(async () => {
      for (let i = 0; i < 3000; i++) await pipe(root, [1]).map(same, { workers: 4 }).toArray();
    });
    cancel();
    expect(Math.max(heaps[1] - heaps[0], retained)).toBeLessThan(FLAT);
  });
});

describe("misuse", () => {
  test("nothing starts before a consumer, and a second use is refused", async () => {
    const open = vi.fn(() => [1].values());
    const source = pipe(ctx, { [Symbol.iterator]: open });
    const mapped = source.map(same);
    await idle();
    expect(open).not.toHaveBeenCalled();
    expect(() => source.take(1)).toThrow("a pipe can be used once, and map() has used this one");
    expect(await mapped.toArray()).toEqual([1]);
    await expect(mapped.forEach(same)).rejects.toThrow("toArray() has used this one");
  });

  test("a wrong argument fails at the call that has it, and the pipe is still good", async () => {
    expect(() => pipe([1])).toThrow("the context must be");
    expect(() => pipe(ctx, naturals)).toThrow("source must be an iterable");
    expect(() => pipe(ctx, Promise.resolve([]))).toThrow("got a promise");
    const items = pipe(ctx, [1]);
    for (const [call, message] of [
      [() => items.map(), "fn must be a function"],
      [() => items.map([]), "fn must hold at least one"],
      [() => items.map([same, 1]), "fn[1] must be a function"],
      [() => items.map([same], { workers: 2 }), "options.workers must be left out, or 1"],
      [() => items.map(same, 8), "options must be an object"],
      [() => items.filter(same, { workers: 0 }), "options.workers"],
      [() => items.flatMap(same, { ordered: "no" }), "options.ordered"],
      [() => items.map(same, { onError: true }), "options.onError"],
      [() => items.batch(0), "size must be"],
      [() => items.batch(1, { within: NaN }), "options.within"],
      [() => items.take(-1), "count must be"],
      [() => items.through(new Chan()), "stage must be a function"],
    ]) {
      expect(call).toThrow(message);
    }
    await expect(items.forEach(null)).rejects.toThrow("fn must be a function");
    expect(await items.toArray()).toEqual([1]);
  });
});
