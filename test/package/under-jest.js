// Copied into the installed project, and run there by Jest.
import { expect, jest, test } from "@jest/globals";
import { after, Chan, go, gosched, select, sleep } from "gochan";
import { simulate } from "gochan/testing";

test("a timeout follows the fake clock", async () => {
  jest.useFakeTimers();
  const r = select({ timeout: after(60_000) });
  await jest.advanceTimersByTimeAsync(60_000);
  expect((await r).case).toBe("timeout");
});

test("busy goroutines do not hang on fake timers", async () => {
  jest.useFakeTimers();
  const ch = new Chan();
  go(() => ch.sendAll(Array(100_000).keys()));
  let last;
  for (let i = 0; i < 100_000; i++) last = await select({ ch });
  await gosched();
  expect(last.value).toBe(99_999);
}, 60_000);

test("simulate works beside them", async () => {
  expect((await simulate(() => sleep(500))).elapsed).toBe(500);
});
