import { PanicError, WaitGroup } from "gochan";
import { expect, test } from "vitest";
import { states, track } from "../support/idle.js";

test("every waiter returns when the counter reaches zero, and the group can be used again", async () => {
  const wg = new WaitGroup();
  await wg.wait();
  wg.add(2);
  const waits = [track(wg.wait()), track(wg.wait())];
  wg.done();
  expect(await states(...waits)).toBe("pending pending");
  wg.done();
  wg.add();
  expect(await states(...waits, track(wg.wait()))).toBe("resolved resolved pending");
});

test("go counts at once and starts later", async () => {
  const wg = new WaitGroup();
  let ran = false;
  wg.go(async () => (ran = true));
  expect(ran).toBe(false);
  await wg.wait();
  expect(ran).toBe(true);
});

test("misuse is refused and leaves the counter as it was", async () => {
  const wg = new WaitGroup();
  expect(() => wg.done()).toThrow(new PanicError("sync: negative WaitGroup counter"));
  expect(() => wg.add(0.5)).toThrow(RangeError);
  expect(() => wg.go(5)).toThrow(TypeError);
  expect(await states(track(wg.wait()))).toBe("resolved");
});

test("a goroutine that throws is counted down, once the host has heard of the error", async () => {
  const [group, error, log] = [new WaitGroup(), new Error("lost"), []];
  const runners = process.listeners("unhandledRejection");
  process.removeAllListeners("unhandledRejection").once("unhandledRejection", (e) => log.push(e));
  group.go(() => Promise.reject(error));
  await group
    .wait()
    .finally(() => runners.forEach((each) => process.on("unhandledRejection", each)));
  expect(log).toEqual([error]);
});
