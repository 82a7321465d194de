import { availableParallelism } from "node:os";
import fc from "fast-check";
import { background, Chan, go, Processor, withCancel } from "gochan";
import { expect, test } from "vitest";
import { idle, parked, states, track } from "../support/idle.js";
import { pause, property, stopDelay } from "../support/runtimes.js";
import { range, sorted } from "../support/values.js";

const stages = ["generator", "do", "collector"];

property(
  "the collector sees each item once, one at a time, unless a throw or ctx stops the run",
  fc.record({
    delays: fc.array(fc.nat(2), { maxLength: 8 }),
    workers: fc.integer({ min: 1, max: 3 }),
    queue: fc.nat(2),
    fault: fc.record({ stage: fc.constantFrom(...stages), id: fc.nat(20) }),
    stop: stopDelay,
  }),
  async ({ delays, workers, queue, fault, stop }) => {
    const [ctx, cancel] = withCancel(background());
    if (stop !== undefined) go(() => pause(stop).then(cancel));
    const active = { generator: 0, do: 0, collector: 0 };
    const [done, collected] = [[], []];

    async function visit(stage, id) {
      expect(++active[stage]).toBeLessThanOrEqual(stage === "do" ? workers : 1);
      await pause(delays[id]);
      active[stage]--;
      if (stage === fault.stage && id === fault.id) throw fault;
    }
    const ids = delays.keys();
    async function generator() {
      const id = ids.next().value;
      if (id === undefined) return null;
      await visit("generator", id);
      return { do: () => visit("do", id).then(() => done.push(id)), result: () => id };
    }
    async function collector(work) {
      expect(done).toContain(work.result());
      collected.push(work.result());
      await visit("collector", work.result());
    }

    const error = await new Processor(generator, { workers, queue, collector })
      .process(ctx)
      .catch((e) => e);
    expect(active).toEqual({ generator: 0, do: 0, collector: 0 });
    expect(new Set(collected).size).toBe(collected.length);
    if (error) expect([fault, ctx.err()]).toContain(error);
    else {
      expect([sorted(collected), fault.id >= delays.length]).toEqual([range(delays.length), true]);
    }
  },
);

test.each([
  [{ workers: 2, queue: 5 }, 2, 5],
  [{}, availableParallelism(), 100 * availableParallelism()],
])(
  "an endless generator runs only the queues' length ahead of the collector: %o",
  async (options, workers, queue) => {
    const [ctx, cancel] = withCancel(background());
    let made = 0;
    const generator = () => ({ id: made++, do() {} });
    const processor = new Processor(generator, {
      ...options,
      collector: () => new Chan().recv(ctx),
    });
    const run = track(processor.process(ctx));
    await idle();
    expect(made).toBe(1 + queue + workers + queue + 1);
    await expect(processor.process()).rejects.toThrow("already running");
    cancel();
    expect([await states(run), run.value]).toEqual(["rejected", ctx.err()]);
  },
);

test("wrong arguments are refused", () => {
  for (const workers of [0, 1.5, NaN]) {
    expect(() => new Processor(() => null, { workers })).toThrow(RangeError);
  }
  expect(() => new Processor([])).toThrow("generator must be a function");
  expect(() => new Processor(() => null, { collector: 5 })).toThrow("options.collector");
});

test("it starts only the workers that it needs", async () => {
  const gate = new Chan();
  const items = range(3).map(() => ({ do: () => gate.recv() }));
  const run = track(new Processor(() => items.pop(), { workers: 2 ** 40 }).process());
  expect([await states(run), parked(gate)]).toEqual(["pending", 3]);
  gate.close();
  expect(await states(run)).toBe("resolved");
});
