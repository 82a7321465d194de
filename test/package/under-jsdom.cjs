/** @jest-environment jsdom */
// Copied into the installed project, and run there by Jest 29.
/* global AbortController, expect, jest, navigator, require, test */
/* eslint-disable @typescript-eslint/no-require-imports */
const { background, Chan, sleep, withSignal } = require("gochan");

test("the program gives what it gives everywhere", async () => {
  expect(navigator.userAgent).toContain("jsdom/20.");
  expect(await require("./program.js").results()).toEqual(require("./expected.json"));
}, 60_000);

test("jsdom's own signal aborts a wait, and refuses the next", async () => {
  const controller = new AbortController();
  const ch = new Chan();
  const waits = [ch.recv(controller), ch.recv(withSignal(background(), controller.signal)[0])];
  controller.abort("gave up");
  const [direct, derived, next] = await Promise.allSettled([...waits, ch.recv(controller)]);
  expect([direct.reason, derived.reason.name, next.reason]).toEqual([
    "gave up",
    "CanceledError",
    "gave up",
  ]);
});

test("fake timers drive a sleep", async () => {
  jest.useFakeTimers();
  const woke = jest.fn();
  sleep(0)
    .then(() => sleep(60_000))
    .then(woke);
  await jest.advanceTimersByTimeAsync(59_000);
  expect(woke).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(2000);
  expect(woke).toHaveBeenCalled();
});
