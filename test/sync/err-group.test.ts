import { background, Chan, ErrGroup, PanicError } from "gochan";
import { expect, test } from "vitest";
import { states, track } from "../support/idle.js";
import { throws } from "../support/values.js";

test("the first error, even a falsy one, cancels the context and comes after all have ended", async () => {
  const [group, ctx] = ErrGroup.withContext(background());
  const release = new Chan();
  await group.go(() => release.recv().then(throws("later")));
  await group.go(throws(0));
  const wait = track(group.wait());
  expect([await states(wait), ctx.cause()]).toEqual(["pending", 0]);
  release.close();
  expect([await states(wait), wait.value]).toEqual(["rejected", 0]);
});

test("the context is cancelled when wait returns", async () => {
  const [group, ctx] = ErrGroup.withContext(background());
  await group.go(() => {});
  expect(ctx.err()).toBeUndefined();
  await group.wait();
  expect(ctx.err().name).toBe("CanceledError");
});

test("at the limit go waits, tryGo refuses, and the limit cannot change", async () => {
  const [group, release] = [new ErrGroup(), new Chan()];
  group.setLimit(1);
  const calls = [group.go(() => release.recv()), group.go(() => {}), group.wait()].map(track);
  expect([await states(...calls), group.tryGo(() => {})]).toEqual([
    "resolved pending pending",
    false,
  ]);
  expect(() => group.setLimit(2)).toThrow(PanicError);
  release.close();
  expect(await states(...calls)).toBe("resolved resolved resolved");
});

test("no limit is left to hang", async () => {
  const group = new ErrGroup();
  for (const n of [1.5, NaN]) expect(() => group.setLimit(n)).toThrow(RangeError);
  group.setLimit(0);
  expect(group.tryGo(() => {})).toBe(false);
  await expect(group.go(() => {})).rejects.toThrow("the limit is 0");
  group.setLimit(-1);
  expect([group.tryGo(() => {}), group.tryGo(() => {})]).toEqual([true, true]);
});
