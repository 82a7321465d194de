import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as format from "../../src/bullmq/format.js";
import { samples } from "./samples.js";

const { readJob, readOutcome, writeJob, writeResult, writeThrown } = format;
const throughRedis = ({ json }) => JSON.parse(JSON.stringify(json));
const sent = (value) => readJob(throughRedis(writeJob(value))).input;
const rethrown = (thrown) => readOutcome(throughRedis(writeThrown(thrown))).thrown;

describe("format 1", () => {
  const stored = JSON.parse(readFileSync(new URL("format-1.json", import.meta.url), "utf8"));

  test.each(Object.keys(samples))("a stored %s opens whole, and is still written so", (name) => {
    deepStrictEqual(readJob(stored.jobs[name]).input, samples[name]);
    expect(throughRedis(writeJob(samples[name]))).toEqual(stored.jobs[name]);
  });

  test("so does each kind of outcome", () => {
    deepStrictEqual(readOutcome(stored.result), { result: samples.date });
    deepStrictEqual(readOutcome(stored.thrown), { thrown: samples.error });
    expect(readOutcome(stored.thrown).thrown.cause.stack).toBe("Error: at a stored place");
    expect(readOutcome(stored.logged)).toBe("logged");
    expect([
      writeResult(samples.date).json,
      writeThrown(samples.error).json,
      format.LOGGED,
    ]).toEqual([stored.result, stored.thrown, stored.logged]);
  });

  test.each([
    [{ gochan: 2, job: 1, result: 1 }, /format 2, .* reads only format 1/],
    [{ gochan: "1", job: 1, result: 1 }, /format "1"/],
    [{ job: 1, result: 1 }, /no gochan format number/],
    [null, /no gochan format number/],
    [{ gochan: 1 }, /cannot be read: it is missing/],
    [
      { gochan: 1, job: ["Float16Array", ""], result: ["Float16Array", ""] },
      /"Float16Array" is not/,
    ],
  ])("%j is refused", (json, message) => {
    expect(() => readJob(json)).toThrow(message);
    expect(readOutcome(json).thrown.message).toMatch(message);
  });
});

describe("a value", () => {
  test("of the kinds that travel arrives equal", () => {
    const leaves = [
      fc.string({ unit: "binary" }),
      fc.double(),
      fc.bigInt(),
      fc.constant(undefined),
    ];
    const anything = fc.anything({
      key: fc.oneof(fc.string(), fc.constantFrom("__proto__", "constructor", "toJSON", "gochan")),
      values: [...leaves, fc.date({ noInvalidDate: true }), fc.uint8Array().map(Buffer.from)],
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withNullPrototype: true,
      maxDepth: 3,
    });
    fc.assert(fc.property(anything, (value) => deepStrictEqual(sent(value), value)));
  });

  test("that is an invalid Date stays one", () => {
    expect(sent(new Date(NaN)).getTime()).toBeNaN();
  });

  test("that is a view carries only its own bytes", () => {
    const view = new Float64Array(1e6).fill(0.5).subarray(3, 5);
    expect(writeJob(view).bytes).toBeLessThan(100);
    deepStrictEqual(sent(view), Float64Array.of(0.5, 0.5));
  });

  test("from another realm, as under Jest, travels too", () => {
    const code = "({ a: [new Date(0), new Map([[1, /x/]]), Uint8Array.of(1)] })";
    deepStrictEqual(sent(runInNewContext(code)), {
      a: [new Date(0), new Map([[1, /x/]]), Uint8Array.of(1)],
    });
  });

  const circular = { list: [] };
  circular.list.push(circular);
  test.each([
    ["job.a[1] is a function", { a: [0, () => {}] }],
    ["job is a symbol", Symbol()],
    ["job.list[0] is circular", circular],
    ["job.values()[0] is an instance of Point", new Set([new (class Point {})()])],
    ["job.keys()[0] is an instance of URL", new Map([[new URL("file:///"), 1]])],
    ["job is an instance of Cache", new (class Cache extends Map {})()],
    ["job is an instance of List", new (class List extends Array {})()],
    ["job is an instance of Date", new (class Date {})()],
    ["job is an instance of Number", Object(1)],
    ["job is an instance of Promise", Promise.resolve()],
    ["job is an instance of a class with no name", Object.create({ inherited: 1 })],
    ["job is an array with holes", new Array(2)],
    ["job is an array with holes or named properties", /a/.exec("a")],
    ["job is an array with holes or named properties", Object.assign(new Array(1), { a: 1 })],
    ["job is a Map with properties of its own", Object.assign(new Map(), { a: 1 })],
    ["job has a symbol as a key", { [Symbol()]: 1 }],
    ["job.retry is a function", Object.assign(new Error(), { retry() {} })],
    ["… is nested over 200 deep", JSON.parse("[".repeat(201) + "]".repeat(201))],
  ])("is refused: %s", (message, value) => {
    expect(() => writeJob(value)).toThrow(message);
  });
});

describe("a thrown error", () => {
  test("keeps its name, message, stack, code, cause and fields, but only a built-in class", () => {
    class Refused extends TypeError {
      get name() {
        return "Refused";
      }
      get code() {
        return "E_REFUSED";
      }
    }
    const inner = runInNewContext('Object.assign(new RangeError("inner"), { code: 7 })');
    const error = Object.assign(new Refused("no", { cause: inner }), { detail: { inner } });
    const got = rethrown(error);

    expect(Object.getPrototypeOf(got)).toBe(TypeError.prototype);
    expect(Object.keys(got)).toEqual(["detail"]);
    expect([got.name, got.message, got.stack, got.code]).toEqual([
      "Refused",
      "no",
      error.stack,
      "E_REFUSED",
    ]);
    for (const nested of [got.cause, got.detail.inner]) {
      expect(nested).toBeInstanceOf(RangeError);
      expect([nested.message, nested.stack, nested.code]).toEqual(["inner", inner.stack, 7]);
    }
  });

  test("may be a DOMException", () => {
    const { name, message, code } = rethrown(new DOMException("late", "TimeoutError"));
    expect([name, message, code]).toEqual(["TimeoutError", "late", 23]);
  });

  test("has just the parts that cannot travel turned to text", () => {
    const error = Object.assign(new Error("loop"), { config: { tries: 3, retry() {} } });
    error.cause = error;
    Object.defineProperty(error, "trap", { enumerable: true, get: () => JSON.parse("") });
    expect({ ...rethrown(error) }).toEqual({
      config: { tries: 3, retry: "[Function: retry]" },
      cause: "Error: loop",
      trap: "(unreadable)",
    });
  });

  test.each([undefined, null, "text", { status: 404 }])(
    "may be %j, which is no Error",
    (thrown) => {
      deepStrictEqual(readOutcome(throughRedis(writeThrown(thrown))), { thrown });
    },
  );
});

test("a timeout is stored beside the job, in format 1, and comes back as a DeadlineExceededError", () => {
  expect(throughRedis(writeJob(1, 50))).toEqual({ gochan: 1, job: 1, timeout: 50 });
  expect(readJob({ gochan: 1, job: 1, timeout: 50 })).toEqual({ input: 1, timeout: 50 });
  expect(readJob({ gochan: 1, job: 1 }).timeout).toBe(Infinity);
  expect(throughRedis(format.writeTimedOut(50))).toEqual({ gochan: 1, timedOut: 50 });
  expect(readOutcome({ gochan: 1, timedOut: 50 }).thrown).toMatchObject({
    name: "DeadlineExceededError",
    timeout: 50,
  });
});
