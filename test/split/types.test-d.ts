import { Chan, fanOut, merge, newWorker, performTasks, type RecvChan } from "gochan";
import { expectTypeOf, test } from "vitest";

const done = new Chan();

test("fan-in yields the union of its inputs", () => {
  expectTypeOf(newWorker(async () => 1, done)).toEqualTypeOf<RecvChan<number | Error>>();
  const merged = merge([new Chan<number>(), new Chan<string>()], done);
  expectTypeOf(merged).toEqualTypeOf<RecvChan<number | string>>();
  const performed = performTasks([() => Math.random(), async () => String(1)], done);
  expectTypeOf(performed).toEqualTypeOf<RecvChan<number | string | Error>>();
});

test("fanOut yields what its function resolves to", () => {
  expectTypeOf(fanOut(["a"], async (text) => text.length)[0]).toEqualTypeOf<RecvChan<number>>();
});
