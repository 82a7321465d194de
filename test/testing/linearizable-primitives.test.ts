// gochan's own primitives, against models that know nothing of concurrency.
import fc from "fast-check";
import { Chan, gosched, PanicError, Semaphore, WaitGroup } from "gochan";
import { checkLinearizable } from "gochan/fast-check";
import { describe, expect, test } from "vitest";
import { failure } from "../support/search.js";

const effort = process.env.THOROUGH ? { scenarios: 1000 } : { scenarios: 40, runs: 4 };
const block = () => new Promise(() => {});

function panic(message) {
  throw new PanicError(message);
}

class PlainChan {
  values = [];
  closed = false;
  constructor(private cap) {}

  trySend(value) {
    if (this.closed) panic("send on closed channel");
    return this.values.length < this.cap && this.values.push(value) > 0;
  }
  tryRecv() {
    if (this.values.length > 0) return [this.values.shift(), true];
    return this.closed ? [undefined, false] : undefined;
  }
  send = (value) => (this.trySend(value) ? undefined : block());
  recv = () => this.tryRecv() ?? block();
  close() {
    if (this.closed) panic("close of closed channel");
    this.closed = true;
  }
}

function checkChan(Class, cap, options) {
  const value = fc.noBias(fc.integer({ min: 1, max: 9 }));
  const methods = { send: [value], recv: [], trySend: [value], tryRecv: [], close: [] };
  const model = () => new PlainChan(cap);
  return checkLinearizable(() => new Class(cap), methods, { model, ...options });
}

test.each([1, 2])("a Chan with a buffer of %i is a bounded queue that can be closed", (cap) =>
  checkChan(Chan, cap, effort),
);

describe("a Chan is caught", () => {
  async function caught(Broken) {
    return (await failure(checkChan(Broken, 1, { runs: 4, scenarios: 300 }))).message;
  }

  test("if it delivers a value twice", async () => {
    class Broken extends Chan {
      trySend(value) {
        if (this.recvq.first) this.buffer.push(value);
        return super.trySend(value);
      }
    }
    expect(await caught(Broken)).toMatch(/^error: not linearizable[^]*recv\(\) began/);
  });

  test("if a receive forgets to wake the blocked sender", async () => {
    class Broken extends Chan {
      take = () => this.buffer.shift();
      holdsValue = () => this.buffer.size > 0;
    }
    expect(await caught(Broken)).toMatch(/^deadlock[^]*\nsend\(\d\) stayed blocked after/);
  });

  test("if a send can land after the close", async () => {
    class Broken extends Chan {
      async send(value) {
        if (this.closed || this.len > 0) return super.send(value);
        await gosched();
        return this.closed && this.len === 0 ? void this.buffer.push(value) : super.send(value);
      }
    }
    expect(await caught(Broken)).toMatch(/^error: not linearizable[^]*close\(\) returned/);
  });
});

test("a Semaphore is a count of free permits", async () => {
  function model() {
    let held = 0;
    const tryAcquire = () => held < 2 && ++held > 0;
    return {
      tryAcquire,
      acquire: () => (tryAcquire() ? undefined : block()),
      release: () => void (held > 0 ? held-- : panic("semaphore: released more than held")),
    };
  }
  const methods = { acquire: [], tryAcquire: [], release: [] };
  await checkLinearizable(() => new Semaphore(2), methods, { model, ...effort });
});

test("a WaitGroup is a counter whose wait returns at zero", async () => {
  function model() {
    let count = 0;
    function add(delta) {
      if (count + delta < 0) panic("sync: negative WaitGroup counter");
      count += delta;
    }
    return { add, done: () => add(-1), wait: () => (count === 0 ? undefined : block()) };
  }
  const methods = { add: [fc.integer({ min: -1, max: 2 })], done: [], wait: [] };
  await checkLinearizable(() => new WaitGroup(), methods, { model, ...effort });
});
