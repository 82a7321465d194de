// What each operation tells a scheduler. Reports, dumps and the partial-order search all rest on it.
import { runInNewContext } from "node:vm";
import { Chan, merge, newWorker, select, sendCase, trySelect, WaitGroup } from "gochan";
import { formatTrace, simulate } from "gochan/testing";
import { describe, expect, test, vi } from "vitest";
import { installPassive } from "../../src/runtime/scheduler.js";

/** What `act` reports, with each subject's kind. */
function told(act) {
  const lines = [];
  installPassive({
    isPassive: true,
    touch: (subject, access) => lines.push(`${access} ${subject.kind ?? "cases"}`),
    record: (action, subject) => lines.push(`${action}!${subject ? ` ${subject.kind}` : ""}`),
    block: (wait) => lines.push(`blocks in ${wait.operation}`),
    wake: (wait) => wait.resume(),
    choose: () => 0,
  });
  try {
    act();
  } finally {
    installPassive(undefined);
  }
  return lines.join(", ");
}

const holding = (ch) => ch.trySend(1);
const closed = (ch) => ch.close();
const empty = () => {};

test.each([
  ["len", 0, empty, (ch) => ch.len, "read chan"],
  ["a send that blocks", 0, empty, (ch) => ch.send(1), "send chan, write chan, blocks in send"],
  ["a receive that blocks", 0, empty, (ch) => ch.recv(), "recv chan, read chan, blocks in recv"],
  ["recvMany", 0, empty, (ch) => ch.recvMany(2), "read chan, blocks in recvMany"],
  ["a receive from the buffer", 1, holding, (ch) => ch.tryRecv(), "read chan, recv! chan"],
  [
    "a receive from a sender",
    0,
    (ch) => ch.send(1),
    (ch) => ch.tryRecv(),
    "read chan, send! chan, recv! chan",
  ],
  ["a receive after the close", 0, closed, (ch) => ch.tryRecv(), "read chan, recv closed! chan"],
  ["a close", 0, (ch) => ch.recv(), closed, "close! chan, recv closed! chan"],
  ["leaving a loop", 0, empty, (ch) => ch[Symbol.asyncIterator]().return(), "write chan"],
  ["a select that blocks", 0, empty, (ch) => select({ ch }), "recv cases, blocks in select"],
  ["a poll", 0, empty, (ch) => trySelect({ ch }), "read cases"],
  ["a default", 0, empty, (ch) => select({ ch, default: true }), "recv cases, default!"],
])("%s", (_, capacity, before, act, expected) => {
  const ch = new Chan(capacity);
  before(ch);
  expect(told(() => act(ch))).toBe(expected);
});

test("a WaitGroup", () => {
  const group = new WaitGroup();
  expect(told(() => (group.add(1), group.add(0), group.wait(), group.done()))).toBe(
    "add! WaitGroup, add! WaitGroup, recv WaitGroup, blocks in wait, done! WaitGroup",
  );
  expect(told(() => expect(() => group.done()).toThrow("negative"))).toBe("write WaitGroup");
});

test("a trace has the names of the patterns' channels", async () => {
  const { trace } = await simulate(async () => {
    const done = new Chan();
    await merge([newWorker(async () => 1, done)], done).recv();
  });
  for (const name of ["result", "merged", "forwarders"]) expect(formatTrace(trace)).toContain(name);
});

describe("a wrong argument is named", () => {
  test.each([
    [() => new Chan().recvMany(0), /^max must/],
    [() => new WaitGroup().add(0.5), /^delta must be a whole number/],
    [() => new WaitGroup().go(1), /^fn must/],
    [() => merge(1, new Chan()), /^workers must/],
    [() => merge([], 1), /^done must/],
    [() => newWorker(1, new Chan()), /^task must/],
    [() => select(null), /^cases must/],
    [() => select({ a: 1 }), /got 1$/],
  ])("%s", (call, message) => expect(async () => call()).rejects.toThrow(message));

  test("and so is a channel or a case from another copy of gochan", async () => {
    vi.resetModules();
    const other = await import("gochan");
    for (const a of [new other.Chan(), other.sendCase(null, 1)]) {
      expect(() => trySelect({ a })).toThrow("copy");
    }
  });

  test("but one of this copy's, in the wrong place, is not blamed on a second copy", () => {
    for (const given of [new Chan(), sendCase(null, 1)]) {
      expect(() => new Chan(given)).toThrow("got an object");
    }
  });

  test("but an object of another realm, or with no prototype, is a record of cases", () => {
    const records = [runInNewContext("({})"), Object.create(null)];
    for (const cases of records) expect(trySelect(cases)).toBeUndefined();
  });
});
