// No send succeeds after a close: a send that has not happened by then panics, and its value goes nowhere.
import fc from "fast-check";
import { Chan, merge, newWorker, performTasks, type RecvChan, select, sendCase } from "gochan";
import { describe, expect } from "vitest";
import { collect } from "../support/values.js";
import { capacity, property, some, task, tasks, value, values } from "./inputs.js";
import { moment, Trigger } from "./moments.js";
import { attempt, functionOf, produce } from "./ways.js";
import { receiveAll, receiveWay, sendEach, sends, sendWay } from "./ways.js";

describe("a channel", () => {
  property(
    "refuses a send that begins after the close",
    fc.record({ capacity, values, value, sendWay, receivers: some(receiveWay) }),
    async ({ capacity, values, value, sendWay, receivers }) => {
      const ch = new Chan<unknown>(capacity);
      const received = Promise.all(receivers.map((way) => receiveAll(ch, way)));
      await sendEach(ch, values, sendWay);
      ch.close();
      await expect(sends[sendWay](ch, value, {})).rejects.toThrow("send on closed channel");
      await received;
    },
  );

  property(
    "refuses every send that is blocked at the close",
    fc.record({ capacity, values, sendWay }),
    async ({ capacity, values, sendWay }) => {
      const ch = new Chan<unknown>(capacity);
      const sending = values.map((value) => attempt(sends[sendWay](ch, value, {})));
      ch.close();
      const succeeded = (await Promise.all(sending)).map(Boolean);
      expect(succeeded).toEqual(values.map((_, i) => i < capacity));
    },
  );

  property(
    "lets nothing in after the close, whenever that comes",
    fc.record({ capacity, senders: some(fc.record({ values, way: sendWay })), moment }),
    async ({ capacity, senders, moment }) => {
      const ch = new Chan<unknown>(capacity);
      let heldAtClose: number | undefined;
      const trigger = new Trigger(moment, () => ((heldAtClose = ch.len), ch.close()));
      const sending = senders.map(({ values, way }) => sendEach(ch, values, way, { trigger }));
      while (!trigger.hasFired) await attempt(select({ ch, default: true }), { trigger });
      await Promise.all(sending);
      expect(await collect(ch)).toHaveLength(heldAtClose!);
    },
  );

  property(
    "stops a batch at the close, even one that the batch's own source makes",
    fc.record({ capacity, values, value, receiveWay, isAsync: fc.boolean() }),
    async ({ capacity, values, value, receiveWay, isAsync }) => {
      const ch = new Chan<unknown>(capacity);
      function* batch() {
        yield* values;
        ch.close();
        yield value;
      }
      async function* asyncBatch() {
        yield* batch();
      }
      const received = receiveAll(ch, receiveWay);
      const sending = ch.sendAll(isAsync ? asyncBatch() : batch());
      await expect(sending).rejects.toThrow("send on closed channel");
      expect(await received).toEqual(values);
    },
  );
});

describe("a select", () => {
  property(
    "panics if it picks a send on a closed channel",
    fc.record({ capacities: some(capacity), value }),
    async ({ capacities, value }) => {
      const chans = capacities.map((capacity) => new Chan<unknown>(capacity));
      for (const ch of chans) ch.close();
      const selecting = select(chans.map((ch) => sendCase(ch, value)));
      await expect(selecting).rejects.toThrow("send on closed channel");
    },
  );

  property(
    "that is blocked sends nowhere, once one of its channels has closed",
    fc.record({ count: fc.integer({ min: 1, max: 4 }), closed: fc.nat(), value }),
    async ({ count, closed, value }) => {
      const chans = Array.from({ length: count }, () => new Chan<unknown>());
      const selecting = attempt(select(chans.map((ch) => sendCase(ch, value))));
      chans[closed % count]!.close();
      expect(chans.filter((ch) => ch.tryRecv()?.[1])).toEqual([]);
      expect(await selecting).toBeUndefined();
    },
  );
});

// A stage owns its output. If it closed that too soon, one of its own goroutines would panic, and
// that fails the run. So does a goroutine that is left blocked.
function closesAfterItsLastSend<T>(
  input: fc.Arbitrary<T>,
  stage: (input: T, done: RecvChan<void>) => RecvChan<unknown>,
): void {
  property(
    "closes its output after its last send, whenever done closes",
    fc.record({ input, receiveWay, moment }),
    async ({ input, receiveWay, moment }) => {
      const done = new Chan();
      const out = stage(input, done);
      await receiveAll(out, receiveWay, { trigger: new Trigger(moment, () => done.close()) });
      expect(out.tryRecv()).toEqual([undefined, false]);
    },
  );

  property(
    "ends with no panic and nothing blocked, if its reader closes done and walks away",
    fc.record({ input, reads: fc.nat(40) }),
    async ({ input, reads }) => {
      const done = new Chan();
      const out = stage(input, done);
      for (let i = 0; i < reads; i++) await out.recv();
      done.close();
    },
  );
}

describe("newWorker", () =>
  closesAfterItsLastSend(task, (task, done) => newWorker(functionOf(task), done)));

describe("merge", () =>
  closesAfterItsLastSend(fc.array(fc.record({ values, capacity }), { maxLength: 4 }), (all, done) =>
    merge(
      all.map(({ values, capacity }) => produce(values, capacity, done)),
      done,
    ),
  ));

describe("performTasks", () =>
  closesAfterItsLastSend(tasks, (tasks, done) => performTasks(tasks.map(functionOf), done)));
