import fc from "fast-check";
import { Chan, go, merge, select, sendCase, sleep, WaitGroup } from "gochan";
import { checkStage, schedules } from "gochan/fast-check";
import { simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { collect } from "../support/values.js";

test("a schedule shrinks together with the inputs", async () => {
  const { counterexample } = await fc.check(
    fc.asyncProperty(fc.array(fc.nat()), schedules(), async (inputs, schedule) => {
      const order = [];
      await simulate(async () => inputs.forEach((_, i) => go(() => order.push(i))), { schedule });
      expect(order).toEqual([...inputs.keys()]);
    }),
  );
  expect(counterexample).toEqual([
    [0, 0],
    [0, 1],
  ]);
});

/** A stage that doubles numbers. `each` handles one value, and `finish` ends the output. */
function stage({
  workers = 1,
  each = (n, emit) => emit(n * 2),
  heedsDone = true,
  finish = (out) => out.close(),
}) {
  return (input, done) => {
    const [out, wg] = [new Chan(), new WaitGroup()];
    const emit = (value) => select({ done: heedsDone ? done : null, sent: sendCase(out, value) });
    for (let i = 0; i < workers; i++) {
      wg.go(async () => {
        for await (const n of input) await each(n, emit, done);
      });
    }
    go(() => wg.wait().then(() => finish(out, emit)));
    return out;
  };
}
const doubling = {
  values: fc.nat(),
  expected: (inputs) => inputs.map((n) => n * 2),
  numRuns: process.env.THOROUGH ? 60 : 25,
  seed: 1,
};

describe("checkStage passes", () => {
  test("a plain stage, a parallel one, a slow one and merge", async () => {
    await checkStage(stage({}), { ...doubling, ordered: true });
    await checkStage(stage({ workers: 3 }), doubling);
    await checkStage(stage({ each: (n, emit) => sleep(1000).then(() => emit(n * 2)) }), doubling);
    await checkStage((input, done) => merge([stage({})(input, done)], done), doubling);
  });

  test("a stage that sums what it got, in an object whose keys come in another order", () => {
    const sum = (ns) => ns.reduce((a, b) => a + b, 0);
    function summing(input) {
      const out = new Chan(1);
      go(() =>
        collect(input).then((ns) => [out.trySend({ sum: sum(ns), count: ns.length }), out.close()]),
      );
      return out;
    }
    return checkStage(summing, {
      ...doubling,
      expected: (ns) => [{ count: ns.length, sum: sum(ns) }],
    });
  });
});

test.each([
  ["loses a value", { each: (n, emit) => n % 3 && emit(n * 2) }, "the stage lost"],
  ["repeats one", { each: (n, emit) => emit(n * 2).then(() => emit(n * 2)) }, "the stage repeated"],
  ["invents one", { each: (n, emit) => emit(n * 2 + 1) }, "the stage invented"],
  ["reorders", { workers: 2 }, "the stage changed the order"],
  ["never closes", { finish() {} }, "deadlock"],
  [
    "sends after closing",
    { finish: (out, emit) => (out.close(), emit(0)) },
    "send on closed channel",
  ],
  ["leaks", { finish: (out) => (out.close(), new Chan().recv()) }, "leak"],
  ["ignores done", { heedsDone: false }, "leak"],
  [
    "invents one after done",
    { each: (n, emit, done) => emit(done.tryRecv() ? -1 : n * 2) },
    "after done closed, the stage invented -1",
  ],
])("checkStage fails a stage that %s", (_, fault, message) =>
  expect(checkStage(stage(fault), { ...doubling, ordered: true, numRuns: 200 })).rejects.toThrow(
    message,
  ),
);

describe("checkStage compares deeply", () => {
  const check = (got, expected) =>
    checkStage(stage({ each: (_, emit) => emit(got()) }), {
      ...doubling,
      numRuns: 5,
      expected: (ns) => ns.map(expected),
    });
  const bytes = (...values) => new Uint8Array(values);
  const error = (fields) => Object.assign(new Error("e"), fields);
  function cycle(n) {
    const node = { n };
    return Object.assign(node, { node });
  }

  test.each([
    ["an ArrayBuffer's bytes", () => bytes(1).buffer, () => bytes(2).buffer],
    ["a DataView's", () => new DataView(bytes(1).buffer), () => new DataView(bytes(2).buffer)],
    ["an error's code", () => error({ code: 1 }), () => error({ code: 2 })],
    ["an error's cause", () => new Error("e", { cause: 1 }), () => new Error("e", { cause: 2 })],
    ["a Map's value", () => new Map([[1, [1]]]), () => new Map([[1, [2]]])],
    ["a Date", () => new Date(1), () => new Date(2)],
    ["a URL", () => new URL("a:b"), () => new URL("a:c")],
    ["a class", () => new (class A {})(), () => ({})],
    ["a cycle's field", () => cycle(1), () => cycle(2)],
    ["a key", () => ({ a: undefined }), () => ({ toString: undefined })],
  ])("and tells apart %s", async (_, one, other) => {
    await check(one, one);
    await expect(check(one, other)).rejects.toThrow("the stage invented");
  });

  test("and ignores the order of a Set or Map", async () => {
    await check(
      () => new Set([{ a: 1 }, 2]),
      () => new Set([2, { a: 1 }]),
    );
    await check(
      () => new Map(Object.entries({ a: 1, b: 2 })),
      () => new Map(Object.entries({ b: 2, a: 1 })),
    );
  });
});

test("checkStage refuses wrong arguments", async () => {
  await expect(checkStage(stage({}))).rejects.toThrow(
    "options.values must be a fast-check arbitrary",
  );
  await expect(checkStage(() => 5, doubling)).rejects.toThrow(
    "what the stage returns must be a channel",
  );
});
