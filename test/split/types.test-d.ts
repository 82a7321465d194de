import {
  background,
  Chan,
  fanOut,
  fromErrorFunction,
  fromErrorFunctions,
  fromFunction,
  splitSlice,
  type WorkerFuncs,
  merge,
  newWorker,
  performTasks,
  type RecvChan,
} from "gochan";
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

test("worker functions keep their job and result types", () => {
  type Funcs = WorkerFuncs<string, number>;
  const funcs = fromFunction(async (text: string) => text.length, 2);
  expectTypeOf(splitSlice(background(), ["a"], funcs)).toEqualTypeOf<Promise<number[]>>();
  // @ts-expect-error the jobs must suit the functions
  void splitSlice(background(), [1], funcs);

  const paired = fromErrorFunction((s: string) => (s ? [s.length] : [undefined, new Error()]), 2);
  expectTypeOf(paired).toEqualTypeOf<Funcs>();
  expectTypeOf(
    fromErrorFunction<string, number>((s) => [s.length, null], 2),
  ).toEqualTypeOf<Funcs>();
  const several = fromErrorFunctions([
    async (s: string) => [s.length, null] as const,
    () => [null, new Error()],
  ]);
  expectTypeOf(several).toEqualTypeOf<Funcs>();
});
