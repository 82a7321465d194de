import {
  background,
  Broadcast,
  Chan,
  type Context,
  fromFunction,
  merge,
  type Pipe,
  pipe,
  type RecvChan,
  SingleFlight,
} from "gochan";
import { expectTypeOf, test } from "vitest";

const ctx = background();
declare const words: Pipe<string>;

test("a pipe has the type of its source's items", () => {
  expectTypeOf(pipe(ctx, new Set([1]))).toEqualTypeOf<Pipe<number>>();
  expectTypeOf(pipe(ctx, new Chan<string>() as RecvChan<string>)).toEqualTypeOf<Pipe<string>>();
  expectTypeOf(pipe(ctx, words)).toEqualTypeOf<Pipe<string>>();
  // @ts-expect-error a promise is no source
  pipe(ctx, Promise.resolve([1]));
});

test("types flow through every stage", () => {
  expectTypeOf(words.map(async (word) => word.length)).toEqualTypeOf<Pipe<number>>();
  expectTypeOf(words.map((_, own) => own)).toEqualTypeOf<Pipe<Context>>();
  expectTypeOf(words.map(fromFunction((s: string) => !s, 2))).toEqualTypeOf<Pipe<boolean>>();
  expectTypeOf(words.flatMap(async (word) => [word.length])).toEqualTypeOf<Pipe<number>>();
  const lazily = words.flatMap(async function* (word) {
    yield word.length;
  });
  expectTypeOf(lazily).toEqualTypeOf<Pipe<number>>();
  expectTypeOf(words.flatMap((word) => pipe(ctx, [word]))).toEqualTypeOf<Pipe<string>>();
  expectTypeOf(words.take(1).batch(2).toArray()).toEqualTypeOf<Promise<string[][]>>();
  const merged = words.through((input, done) => merge([input, new Chan<number>()], done));
  expectTypeOf(merged).toEqualTypeOf<Pipe<string | number>>();
  // @ts-expect-error the function must suit the items
  words.map((n: number) => n);
  // @ts-expect-error flatMap needs something to flatten
  words.flatMap((word) => word.length);
});

test("filter narrows, given a type guard", () => {
  const mixed = pipe(ctx, ["a", undefined]);
  expectTypeOf(mixed.filter((word) => word !== undefined)).toEqualTypeOf<Pipe<string>>();
  expectTypeOf(mixed.filter(async (word) => word)).toEqualTypeOf<Pipe<string | undefined>>();
});

test("options know the item, and forEach has no order to keep", () => {
  words.map(Number, { onError: (_, item) => expectTypeOf(item).toEqualTypeOf<string>() });
  // @ts-expect-error it has no outputs
  void words.forEach(Number, { ordered: false });
});

test("SingleFlight and Broadcast keep their types", () => {
  const flight = new SingleFlight<string, number>();
  expectTypeOf(flight.do("a", async () => 1)).toEqualTypeOf<Promise<number>>();
  // @ts-expect-error the result must be a number
  void flight.do("a", () => "1");
  expectTypeOf(new Broadcast<string>().subscribe(ctx)).toEqualTypeOf<RecvChan<string>>();
});
