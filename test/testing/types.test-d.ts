import fc from "fast-check";
import { Chan } from "gochan";
import { checkLinearizable, type LinearizabilityCheck } from "gochan/fast-check";
import { expectTypeOf, test } from "vitest";

declare class Account {
  owner: string;
  private audit(): void;
  deposit(amount: number, note?: string): Promise<void>;
  balance(): Promise<number>;
}
const make = () => new Account();

test("names and arguments are checked against the subject's methods", () => {
  const check = checkLinearizable(make, { deposit: [fc.nat()], balance: [] });
  expectTypeOf(check).resolves.toEqualTypeOf<LinearizabilityCheck>();
  void checkLinearizable(async () => make(), { deposit: [fc.constant(1), fc.string()] });
  void checkLinearizable(() => new Chan<number>(1), { send: [fc.nat()], recv: [] });

  // @ts-expect-error no such method
  void checkLinearizable(make, { balance: [], withdraw: [] });
  // @ts-expect-error not a method
  void checkLinearizable(make, { owner: [] });
  // @ts-expect-error private
  void checkLinearizable(make, { audit: [] });
  // @ts-expect-error the wrong type
  void checkLinearizable(make, { deposit: [fc.string()] });
  // @ts-expect-error too wide a type
  void checkLinearizable(make, { deposit: [fc.option(fc.nat())] });
  // @ts-expect-error too few arguments
  void checkLinearizable(make, { deposit: [] });
  // @ts-expect-error too many
  void checkLinearizable(make, { balance: [fc.nat()] });
  // @ts-expect-error a value, and no arbitrary
  void checkLinearizable(make, { deposit: [1] });
});

test("a model needs only the listed methods, which may be synchronous", () => {
  void checkLinearizable(make, { balance: [] }, { model: () => ({ balance: () => 0 }) });
  void checkLinearizable(make, { balance: [] }, { model: async () => make() });
  const model = () => ({ deposit: (amount: number) => void amount });
  void checkLinearizable(make, { deposit: [fc.nat()] }, { model });

  // @ts-expect-error it lacks one
  void checkLinearizable(make, { deposit: [fc.nat()], balance: [] }, { model });
  // @ts-expect-error the wrong result
  void checkLinearizable(make, { balance: [] }, { model: () => ({ balance: () => "0" }) });
  // @ts-expect-error not one of its options
  void checkLinearizable(make, { balance: [] }, { strategy: "dpor" });
});
