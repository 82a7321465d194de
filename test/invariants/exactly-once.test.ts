// Every value whose send succeeds is delivered exactly once, and no other value is delivered.
import fc from "fast-check";
import { Chan, merge, newWorker, performTasks, select, sendCase } from "gochan";
import { describe, expect } from "vitest";
import { collect, range } from "../support/values.js";
import { capacity, longProperty, property, some, task, tasks, values } from "./inputs.js";
import { moment, Trigger } from "./moments.js";
import { compare, EXACTLY_ONCE, missing } from "./tally.js";
import { attempt, functionOf, outcomeOf, produce } from "./ways.js";
import { receiveAll, receiveWay, sendEach, sendWay } from "./ways.js";

const senders = some(fc.record({ values, way: sendWay }));
const receivers = some(receiveWay);
const flat = async (lists: Promise<unknown[]>[]) => (await Promise.all(lists)).flat();

describe("a channel", () => {
  property(
    "delivers one sender's values once, in order",
    fc.record({ capacity, values, sendWay, receiveWay }),
    async ({ capacity, values, sendWay, receiveWay }) => {
      const ch = new Chan<unknown>(capacity);
      const received = receiveAll(ch, receiveWay);
      await sendEach(ch, values, sendWay);
      ch.close();
      expect(await received).toEqual(values);
    },
  );

  property(
    "delivers just what was sent, whenever it is closed",
    fc.record({ capacity, senders, receivers, moment }),
    async ({ capacity, senders, receivers, moment }) => {
      const ch = new Chan<unknown>(capacity);
      const trigger = new Trigger(moment, () => ch.close());
      const received = flat(receivers.map((way) => receiveAll(ch, way, { trigger })));
      const sent = await flat(senders.map((s) => sendEach(ch, s.values, s.way, { trigger })));
      trigger.force();
      expect(compare(sent, await received)).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "delivers no value whose send was aborted",
    fc.record({ capacity, senders, receivers, moment }),
    async ({ capacity, senders, receivers, moment }) => {
      const ch = new Chan<unknown>(capacity);
      const stop = new AbortController();
      const options = { signal: stop.signal, trigger: new Trigger(moment, () => stop.abort()) };
      const received = flat(receivers.map((way) => receiveAll(ch, way)));
      const sent = await flat(senders.map((s) => sendEach(ch, s.values, s.way, options)));
      ch.close();
      expect(compare(sent, await received)).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "loses no value to a receive that was aborted",
    fc.record({ capacity, senders, receivers, moment }),
    async ({ capacity, senders, receivers, moment }) => {
      const ch = new Chan<unknown>(capacity);
      const stop = new AbortController();
      const options = { signal: stop.signal, trigger: new Trigger(moment, () => stop.abort()) };
      const received = flat([...receivers.map((way) => receiveAll(ch, way, options)), collect(ch)]);
      const sent = await flat(senders.map((s) => sendEach(ch, s.values, s.way)));
      ch.close();
      expect(compare(sent, await received)).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "loses no value to a loop that is left while it waits, as a destroyed stream's is",
    fc.record({ capacity, values, sendWay, moment }),
    async ({ capacity, values, sendWay, moment }) => {
      const ch = new Chan<unknown>(capacity);
      const loop = ch[Symbol.asyncIterator]();
      const trigger = new Trigger(moment, () => void loop.return!());
      const other = collect(ch);
      const own = collect({ [Symbol.asyncIterator]: () => loop });
      await sendEach(ch, values, sendWay, { trigger });
      ch.close();
      expect(compare(values, await flat([own, other]))).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "keeps the order of sends that nobody awaits",
    fc.record({ capacity, values, receiveWay }),
    async ({ capacity, values, receiveWay }) => {
      const ch = new Chan<unknown>(capacity);
      const received = receiveAll(ch, receiveWay);
      await Promise.all(values.map((value) => ch.send(value)));
      ch.close();
      expect(await received).toEqual(values);
    },
  );

  property(
    "gives each of many waiting receivers one value, though it is closed in the same statement",
    fc.record({ capacity, values }),
    async ({ capacity, values }) => {
      const ch = new Chan<unknown>(capacity);
      const received = Promise.all(values.map(() => ch.recv()));
      await Promise.all([...values.map((value) => ch.send(value)), ch.close()]);
      expect(await received).toEqual(values.map((value) => [value, true]));
    },
  );

  property(
    "delivers a whole batch, from an iterable or an async one",
    fc.record({ capacity, values, receiveWay, isAsync: fc.boolean() }),
    async ({ capacity, values, receiveWay, isAsync }) => {
      const ch = new Chan<unknown>(capacity);
      const received = receiveAll(ch, receiveWay);
      await ch.sendAll(isAsync ? produce(values, 0, new Chan()) : values);
      ch.close();
      expect(await received).toEqual(values);
    },
  );

  longProperty(
    "keeps every value while a long buffer grows and shrinks",
    some(fc.record({ sends: fc.integer({ min: 1, max: 20_000 }), takes: fc.nat(20_000) })),
    async (rounds) => {
      const ch = new Chan<number>(Infinity);
      const received: number[][] = [];
      let sent = 0;
      for (const { sends, takes } of rounds) {
        for (const end = sent + sends; sent < end;) ch.trySend(sent++);
        received.push(await ch.recvMany(1 + takes));
      }
      ch.close();
      received.push(await ch.recvMany(Infinity));
      expect(received.flat().join()).toBe(range(sent).join());
    },
  );
});

describe("a select", () => {
  const capacities = some(capacity);

  property(
    "sends on the case that it reports, and on no other",
    fc.record({ capacities, values, receiveWay, priority: fc.boolean() }),
    async ({ capacities, values, receiveWay, priority }) => {
      const chans = capacities.map((capacity) => new Chan<unknown>(capacity));
      const received = Promise.all(chans.map((ch) => receiveAll(ch, receiveWay)));
      const sent = chans.map((): unknown[] => []);
      for (const value of values) {
        // Each channel stands in two cases, which offer different values.
        const offers = chans.flatMap((_, at) => [value, [value]].map((value) => ({ at, value })));
        const cases = offers.map(({ at, value }) => sendCase(chans[at], value));
        const taken = offers[(await select(cases, { priority })).case]!;
        sent[taken.at]!.push(taken.value);
      }
      for (const ch of chans) ch.close();
      expect(await received).toEqual(sent);
    },
  );

  property(
    "receives on the case that it reports, and on no other",
    some(fc.record({ capacity, values, way: sendWay })),
    async (inputs) => {
      const chans: (Chan<unknown> | null)[] = inputs.map(({ capacity, values, way }) => {
        const ch = new Chan<unknown>(capacity);
        void sendEach(ch, values, way).then(() => ch.close());
        return ch;
      });
      const received = chans.map((): unknown[] => []);
      while (chans.some(Boolean)) {
        const r = await select(chans);
        if (r.ok) received[r.case]!.push(r.value);
        else chans[r.case] = null;
      }
      expect(received).toEqual(inputs.map(({ values }) => values));
    },
  );

  property(
    "does one case, though all become ready in one statement",
    fc.record({ capacities, moment }),
    async ({ capacities, moment }) => {
      const chans = capacities.map((capacity) => new Chan<number>(capacity));
      const stop = new AbortController();
      const options = { signal: stop.signal, trigger: new Trigger(moment, () => stop.abort()) };
      const selecting = attempt(select(chans, { signal: stop.signal }), options);
      const sent = range(chans.length).filter((i) => chans[i]!.trySend(i));
      for (const ch of chans) ch.close();
      const taken = await selecting;
      const rest = await flat(chans.map(collect));
      expect(compare(sent, taken ? [taken.result.value, ...rest] : rest)).toEqual(EXACTLY_ONCE);
    },
  );
});

describe("newWorker", () => {
  property(
    "delivers its task's result or error once, however many receive",
    fc.record({ task, receivers }),
    async ({ task, receivers }) => {
      const out = newWorker(functionOf(task), new Chan());
      expect(await flat(receivers.map((way) => receiveAll(out, way)))).toEqual([outcomeOf(task)]);
    },
  );
});

describe("merge", () => {
  const inputs = fc.array(fc.record({ capacity, values }), { maxLength: 4 });

  property(
    "delivers each value of each input once",
    fc.record({ inputs, receiveWay }),
    async ({ inputs, receiveWay }) => {
      const done = new Chan();
      const chans = inputs.map(({ values, capacity }) => produce(values, capacity, done));
      const received = await receiveAll(merge(chans, done), receiveWay);
      const sent = inputs.flatMap(({ values }) => values);
      expect(compare(sent, received)).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "keeps each input's order",
    fc.record({ lengths: some(fc.nat(100)), capacity }),
    async ({ lengths, capacity }) => {
      const done = new Chan();
      const inputs = lengths.map((length, from) => range(length).map((n) => ({ from, n })));
      const received = await collect(
        merge(
          inputs.map((values) => produce(values, capacity, done)),
          done,
        ),
      );
      expect(inputs.map((_, i) => received.filter(({ from }) => from === i))).toEqual(inputs);
    },
  );

  property(
    "repeats and invents nothing, whenever done closes",
    fc.record({ inputs, receiveWay, moment }),
    async ({ inputs, receiveWay, moment }) => {
      const done = new Chan();
      const trigger = new Trigger(moment, () => done.close());
      const chans = inputs.map(({ values, capacity }) => produce(values, capacity, done));
      const received = await receiveAll(merge(chans, done), receiveWay, { trigger });
      const sent = inputs.flatMap(({ values }) => values);
      expect(missing(received, sent)).toEqual([]);
    },
  );
});

describe("performTasks", () => {
  property(
    "delivers each task's result or error once",
    fc.record({ tasks, receiveWay }),
    async ({ tasks, receiveWay }) => {
      const out = performTasks(tasks.map(functionOf), new Chan());
      const received = await receiveAll(out, receiveWay);
      expect(compare(tasks.map(outcomeOf), received)).toEqual(EXACTLY_ONCE);
    },
  );

  property(
    "repeats and invents nothing, whenever done closes",
    fc.record({ tasks, receiveWay, moment }),
    async ({ tasks, receiveWay, moment }) => {
      const done = new Chan();
      const trigger = new Trigger(moment, () => done.close());
      const out = performTasks(tasks.map(functionOf), done);
      const received = await receiveAll(out, receiveWay, { trigger });
      expect(missing(received, tasks.map(outcomeOf))).toEqual([]);
    },
  );
});
