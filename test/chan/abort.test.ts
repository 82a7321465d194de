import { getEventListeners } from "node:events";
import { Chan, select, sendCase, sleep, WaitGroup } from "gochan";
import { describe, expect, test } from "vitest";
import { parked, states, track } from "../support/idle.js";
import { range } from "../support/values.js";

const listeners = (signal) => getEventListeners(signal, "abort").length;

function busyGroup() {
  const wg = new WaitGroup();
  wg.add();
  return wg;
}

/** Every kind of wait, each set up so that it blocks. */
const waits = {
  send: (o) => new Chan().send(1, o),
  recv: (o) => new Chan().recv(o),
  select: (o) => select([new Chan(), sendCase(new Chan(), 1)], o),
  "empty select": (o) => select({}, o),
  sleep: (o) => sleep(1e9, o),
  "WaitGroup.wait": (o) => busyGroup().wait(o),
};

describe.each(Object.entries(waits))("%s", (_, wait) => {
  test("rejects with the reason, and many waits share one listener", async () => {
    const controller = new AbortController();
    const all = range(50).map(() => track(wait({ signal: controller.signal })));
    expect([await states(all[0]), listeners(controller.signal)]).toEqual(["pending", 1]);
    controller.abort("why");
    await states();
    expect(all).toEqual(all.map(() => ({ state: "rejected", value: "why" })));
    expect(listeners(controller.signal)).toBe(0);
  });

  test("rejects if the signal is already aborted", () =>
    expect(wait({ signal: AbortSignal.abort("why") })).rejects.toBe("why"));

  test("rejects wrong options, and does not throw", async () => {
    await expect(wait(new AbortController().signal)).rejects.toThrow("not the signal itself");
    await expect(wait({ signal: 1 })).rejects.toThrow("options.signal must be an AbortSignal");
    await expect(wait(100)).rejects.toThrow("options must be an object");
  });
});

test("an aborted signal stops an operation that was ready", async () => {
  const ch = new Chan(2);
  ch.trySend(1);
  const o = { signal: AbortSignal.abort() };
  const all = [ch.send(2, o), ch.recv(o), select({ ch, default: true }, o)].map(track);
  expect([await states(...all), ch.len]).toEqual(["rejected rejected rejected", 1]);
});

test("an aborted receive swallows nothing, and an aborted send delivers nothing", async () => {
  const [a, b, controller] = [new Chan(), new Chan(), new AbortController()];
  const all = [a.recv(controller), select({ a }, controller), b.send(1, controller)].map(track);
  controller.abort();
  expect([a.trySend(1), b.tryRecv(), parked(a, b)]).toEqual([false, undefined, 0]);
  expect(await states(...all)).toBe("rejected rejected rejected");
});

test("an operation that has happened is not undone by an abort in the same tick", async () => {
  const [ch, controller] = [new Chan(), new AbortController()];
  const received = ch.recv(controller);
  ch.trySend(1);
  expect(listeners(controller.signal)).toBe(0);
  controller.abort();
  expect(await received).toEqual([1, true]);
});
