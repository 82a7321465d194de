import { createSecretKey } from "node:crypto";
import { once } from "node:events";
import { runInNewContext } from "node:vm";
import { MessageChannel } from "node:worker_threads";
import fc from "fast-check";
import { ThreadPool, transfer } from "gochan/threads";
import { afterAll, describe, expect, test } from "vitest";
import { range } from "../support/values.js";
import { echo, fixture, open, shared, warm } from "./pools.js";

const pool = new ThreadPool(fixture, { export: "act", threads: 1 });
afterAll(() => pool.close());
const thereAndBack = (value) => pool.run(echo(value));
const failure = (action) => pool.run({ action }).catch((error) => error);

test("a value with no Buffer or error arrives as structuredClone would give it", () => {
  const values = fc.anything({
    key: fc.oneof(fc.string(), fc.constantFrom("__proto__", "thrown", "started")),
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSet: true,
    withSparseArray: true,
    withTypedArray: true,
  });
  return fc.assert(
    fc.asyncProperty(values, async (value) => {
      expect(await thereAndBack(value)).toStrictEqual(structuredClone(value));
    }),
    { numRuns: 300 },
  );
});

test("cycles, sharing, an array's other fields and Node's own objects survive", async () => {
  const twice = { match: /(?<a>b)/.exec("ab"), key: createSecretKey("k"), blob: new Blob(["b"]) };
  const value = { twice, list: [twice] };
  value.self = value;
  const got = await thereAndBack(value);
  expect(got.self).toBe(got);
  expect(got.list[0]).toBe(got.twice);
  const { match, key, blob } = got.twice;
  expect([match.index, match.groups.a, key.symmetricKeySize, await blob.text()]).toEqual([
    1,
    "b",
    1,
    "b",
  ]);
});

test("every part of a job is taken when run is called", async () => {
  const make = () => [
    [{ n: 0 }],
    range(300),
    new Date(0),
    Buffer.alloc(2),
    Buffer.from([0]),
    new Set(),
  ];
  const parts = make();
  const results = Promise.all(parts.map(thereAndBack));
  parts[0][0].n = parts[1][0] = parts[3][0] = parts[4][0] = 1;
  parts[2].setTime(1);
  parts[5].add(1);
  expect(await results).toEqual(make());
});

test("a job too deep to clone fails alone", async () => {
  const pool = await warm({ threads: 1 });
  for (const length of [1500, 2500, 4000, 50_000]) {
    const deep = range(length).reduce((inner) => ({ inner }), {});
    const [, next] = await Promise.allSettled([
      pool.run({ action: "thread", deep }),
      pool.run(echo(1)),
    ]);
    expect(next).toEqual({ status: "fulfilled", value: 1 });
  }
});

describe("a Buffer stays a Buffer", () => {
  test("in the job", async () => {
    expect(await pool.run({ action: "text", value: Buffer.from("hi") })).toBe("hi");
  });

  test("both ways, wherever it is, and a Uint8Array does not become one", async () => {
    const hi = () => Buffer.from("hi");
    const file = new (class File {
      body = hi();
    })();
    const value = [
      hi(),
      Buffer.alloc(2),
      { a: [hi()] },
      new Map([[hi(), hi()]]),
      new Set([hi()]),
      Uint8Array.of(1),
    ];
    expect(await thereAndBack([file, ...value])).toStrictEqual([{ body: hi() }, ...value]);
    expect(await thereAndBack(hi())).toStrictEqual(hi());
  });

  test("in workerData, which a replacement thread gets as it first was", async () => {
    const workerData = { key: Buffer.from("hi"), n: 1 };
    const own = open({ workerData, threads: 1 });
    workerData.n = 2;
    await own.run({ action: "exit" }).catch(() => {});
    expect(await own.run({ action: "workerData" })).toMatchObject({
      workerData: { n: 1 },
      text: "hi",
    });
  });
});

describe("a view", () => {
  test("takes only its own bytes", async () => {
    const large = new Float64Array(1 << 20).fill(7);
    const views = [
      large.subarray(128, 256),
      new DataView(large.buffer, 0, 1024),
      Buffer.from(large.buffer, 4096, 1024),
    ];
    const got = await thereAndBack(views);
    expect(got).toStrictEqual(views);
    expect(got.map(({ buffer }) => buffer.byteLength)).toEqual([1024, 1024, 1024]);
  });

  test("still shares its bytes with whatever else in the value shows them", () => {
    const spans = fc.array(fc.tuple(fc.nat(16), fc.nat(16)), { minLength: 1, maxLength: 4 });
    function afterWrites(parts) {
      const views = parts.map((part) => (ArrayBuffer.isView(part) ? part : new Uint8Array(part)));
      views.forEach((view, n) => view.fill(n));
      return views.map((view) => [...view]);
    }
    return fc.assert(
      fc.asyncProperty(spans, fc.boolean(), async (spans, withBuffer) => {
        const bytes = new Uint8Array(16);
        const parts = spans.map((span) => bytes.subarray(...span));
        if (withBuffer) parts.push(bytes.buffer);
        expect(afterWrites((await thereAndBack(parts)).reverse())).toEqual(
          afterWrites(parts.reverse()),
        );
      }),
    );
  });

  test("on shared memory stays shared", async () => {
    const cells = new Int32Array(new SharedArrayBuffer(8));
    await pool.run({ action: "count", cells: cells.subarray(1) });
    expect([...cells]).toEqual([0, 1]);
  });
});

describe("an error keeps its class and fields", () => {
  test("from another realm", async () => {
    const error = await failure("throwForeign");
    expect(error).toBeInstanceOf(TypeError);
    expect(error).toMatchObject({ message: "foreign", code: "E_REALM" });
  });

  test("inside another, where only what cannot be cloned becomes text", async () => {
    const error = await failure("throwNested");
    expect(error).toBeInstanceOf(AggregateError);
    expect(Object.keys(error)).toEqual(["detail", "config"]);
    expect(error.errors[0]).toBe(error.detail.inner);
    expect(error.detail.inner).toBeInstanceOf(RangeError);
    expect(error.detail.inner).toMatchObject({ message: "inner", code: "E_INNER" });
    expect(error.config).toEqual({
      url: "/a",
      retry: "[Function: retry]",
      agents: new Map([["a", expect.stringContaining("WeakSet")]]),
    });
  });

  test("in a job or a result", async () => {
    const error = runInNewContext("Object.assign(new SyntaxError('bad'), { line: 3 })");
    const [got, aborted] = await thereAndBack([error, AbortSignal.abort().reason]);
    expect(got).toBeInstanceOf(SyntaxError);
    expect(got).toMatchObject({ message: "bad", line: 3, stack: error.stack });
    expect(aborted).toMatchObject({ name: "AbortError", code: 20 });
  });

  test("and its chain of causes ends", async () => {
    expect((await failure("throwRich")).cause.cause).toBe("(circular)");
  });
});

describe("transfer", () => {
  test("moves a buffer there at once, and back", async () => {
    const value = Buffer.alloc(1 << 20, 7).subarray(8, 16);
    const result = pool.run({ action: "giveBack", value }, { transfer: [value.buffer] });
    expect(value.length).toBe(0);
    expect(await result).toStrictEqual(Buffer.alloc(8, 7));
    expect((await result).buffer.byteLength).toBe(1 << 20);
    expect(await pool.run({ action: "lastLength" })).toBe(0);
  });

  test("moves a port, among other jobs", async () => {
    const { port1, port2 } = new MessageChannel();
    const jobs = [
      thereAndBack(1),
      pool.run({ action: "greet", port2 }, { transfer: [port2] }),
      thereAndBack(3),
    ];
    expect(await once(port1, "message")).toEqual(["hello"]);
    port1.close();
    expect(await Promise.all(jobs)).toEqual([1, undefined, 3]);
  });

  test("fails only its own job if the port closes while the job is queued", async () => {
    const [{ port1, port2 }, cells] = [new MessageChannel(), shared(1)];
    const held = pool.run({ action: "waitFor", cells, value: 1 });
    const moved = pool.run({ action: "greet", port2 }, { transfer: [port2] }).catch(String);
    port1.close();
    await once(port1, "close");
    await new Promise(setImmediate);
    Atomics.store(cells, 0, 1);
    expect(await Promise.all([held, moved, thereAndBack(1)])).toEqual([
      undefined,
      expect.stringMatching(/detached/),
      1,
    ]);
  });

  test("takes nothing from a call that is refused", async () => {
    const { buffer } = new Uint8Array(8);
    for (const [value, options, message] of [
      [buffer, { timeout: -1 }, "options.timeout must be"],
      [buffer, { signal: AbortSignal.abort(new Error("no")) }, "no"],
      [buffer, { transfer: buffer }, "options.transfer must be an array"],
      [buffer, { transfer: [new Uint8Array(buffer)] }, "options.transfer[0] is a view"],
      [[buffer, () => {}], {}, "could not be cloned"],
    ]) {
      await expect(pool.run(echo(value), { transfer: [buffer], ...options })).rejects.toThrow(
        message,
      );
    }
    expect(buffer.byteLength).toBe(8);
  });

  test("refuses a buffer that has already gone", async () => {
    const { buffer } = new Uint8Array(8);
    const send = () => pool.run(echo(buffer), { transfer: [buffer] });
    await send();
    await expect(send()).rejects.toThrow(/detached/i);
  });

  test("leaves a job's function callable without a pool", () => {
    const bytes = new Uint8Array(8);
    expect(transfer(bytes, [bytes.buffer])).toBe(bytes);
    expect(bytes.length).toBe(8);
  });
});
