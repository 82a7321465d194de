import { after, Chan, type RecvChan, select, type SendChan, sendCase, trySelect } from "gochan";
import { expectTypeOf, test } from "vitest";

const numbers = new Chan<number>();
const strings = new Chan<string>();
const done = new Chan();

test("ok narrows a received value", async () => {
  const [value, ok] = await numbers.recv();
  expectTypeOf(value).toEqualTypeOf<number | undefined>();
  if (ok) expectTypeOf(value).toEqualTypeOf<number>();
  for await (const text of strings) expectTypeOf(text).toEqualTypeOf<string>();
});

test("case narrows a select, and ok narrows it further", async () => {
  const r = await select({ done, n: numbers, sent: sendCase(strings, "a"), late: after(1) });
  expectTypeOf(r.case).toEqualTypeOf<"done" | "n" | "sent" | "late">();
  if (r.case === "n") expectTypeOf(r.value).toEqualTypeOf<number | undefined>();
  if (r.case === "n" && r.ok) expectTypeOf(r.value).toEqualTypeOf<number>();
  if (r.case === "sent") expectTypeOf(r).toEqualTypeOf<{ case: "sent" }>();
});

test("default is a case only if it may be true", async () => {
  expectTypeOf((await select({ done, default: true })).case).toEqualTypeOf<"done" | "default">();
  expectTypeOf((await select({ done, default: false })).case).toEqualTypeOf<"done">();
  const r = await select({ done, default: Math.random() > 0.5 });
  expectTypeOf(r.case).toEqualTypeOf<"done" | "default">();
});

test("the array form is keyed by index", async () => {
  const r = await select([numbers, strings, sendCase(numbers, 1)]);
  expectTypeOf(r.case).toEqualTypeOf<0 | 1 | 2>();
  if (r.case === 1 && r.ok) expectTypeOf(r.value).toEqualTypeOf<string>();
  const many = await select([numbers, numbers].map((ch) => ch));
  expectTypeOf(many.case).toEqualTypeOf<number>();
  if (many.ok) expectTypeOf(many.value).toEqualTypeOf<number>();
  expectTypeOf(trySelect([numbers])?.case).toEqualTypeOf<0 | undefined>();
});

test("a loop can set a closed channel to nil", async () => {
  let a: RecvChan<number> | null = numbers;
  let b: RecvChan<string> | null = strings;
  while (a || b) {
    const r = await select({ a, b });
    if (r.case === "a") {
      if (r.ok) expectTypeOf(r.value).toEqualTypeOf<number>();
      else a = null;
    } else if (!r.ok) b = null;
  }
});

test("wrong cases do not compile", () => {
  // @ts-expect-error a promise is not a case
  void select({ n: numbers.recv() });
  // @ts-expect-error nor in an array
  void select([numbers.recv()]);
  // @ts-expect-error only default is a boolean
  void select({ other: true });
  // @ts-expect-error default is not a channel
  void select({ default: numbers });
  // @ts-expect-error the value must suit the channel
  sendCase(numbers, "a");
});

test("directions allow only their own operations", () => {
  const [input, output]: [RecvChan<number>, SendChan<number>] = [numbers, numbers];
  expectTypeOf(input).not.toHaveProperty("send");
  expectTypeOf(input).not.toHaveProperty("close");
  expectTypeOf(output).not.toHaveProperty("recv");
  // @ts-expect-error cannot receive from a send-only channel
  void select({ output });
  // @ts-expect-error cannot send to a receive-only channel
  sendCase(input, 1);
});

test("variance is sound", () => {
  expectTypeOf<Chan<number>>().toExtend<RecvChan<number | string>>();
  expectTypeOf<Chan<number | string>>().toExtend<SendChan<number>>();
  expectTypeOf<Chan<number>>().not.toExtend<SendChan<number | string>>();
  expectTypeOf<Chan<number | string>>().not.toExtend<RecvChan<number>>();
  expectTypeOf<Chan<number>>().not.toExtend<Chan<number | string>>();
  expectTypeOf<Chan<number | string>>().not.toExtend<Chan<number>>();
});

test("only this library implements the interfaces", () => {
  type LookAlike = Pick<
    RecvChan<number>,
    Extract<keyof RecvChan<number>, string> | typeof Symbol.asyncIterator
  >;
  expectTypeOf<LookAlike>().not.toExtend<RecvChan<number>>();
});
