import fc from "fast-check";
import { background, pipe } from "gochan";
import { expect } from "vitest";
import { jobs, runJob } from "../split/jobs.js";
import { delay, pause, property } from "../support/runtimes.js";
import { range } from "../support/values.js";
import { grain } from "./pauses.js";
import { trial } from "./trial.js";
import { fewerCases } from "./quick.js";

fewerCases(120);

const oneIn = (n) => fc.nat(n - 1).map((i) => i === n - 1);
const sometimes = (value) => fc.oneof(fc.constant(undefined), fc.constant(undefined), value);
const workers = fc.constantFrom(1, 2, 3, Infinity);

function trials({ kinds, ordered, fails, skips, size }) {
  const fate = fc.record({ delay, fails, outputs: fc.constantFrom(1, 2, 0) });
  const fates = fc.array(fate, { minLength: 5, maxLength: 5 });
  const calling = fc.record({
    kind: fc.constantFrom(...kinds),
    workers,
    ordered,
    skips,
    fates,
    size,
  });
  const plain = fc.record({ kind: fc.constantFrom("batch", "take", "through"), size });
  return fc.record({
    source: fc.constantFrom("sync", "async", "chan"),
    count: fc.nat(12),
    stages: fc.array(fc.oneof(calling, calling, plain), { maxLength: 3 }),
    grain,
    pace: fc.nat(2),
    breakAfter: sometimes(fc.integer({ min: 1, max: 5 })),
    cancelAfter: sometimes(fc.nat(30)),
  });
}

const any = {
  kinds: ["map", "filter", "flatMap"],
  fails: oneIn(8),
  skips: oneIn(4),
  size: fc.nat(3),
};

property(
  "ordered stages give exactly the outputs before the first failed item, and then its error",
  trials({ ...any, ordered: fc.constant(true) }),
  trial,
);

property(
  "any stages handle each item at most once, and exactly once unless something stops them",
  trials({ ...any, ordered: fc.boolean(), fails: oneIn(16) }),
  trial,
);

property(
  "forEach finishes every item before the first that fails, and rejects with that one's error",
  fc.record({ jobs, workers }),
  async ({ jobs, workers }) => {
    const finished = [];
    let running = 0;
    async function fn(job, ctx) {
      expect(++running).toBeLessThanOrEqual(workers);
      const id = await runJob(job).finally(() => running--);
      if (!ctx.err()) finished.push(id);
    }
    const error = await pipe(background(), jobs)
      .forEach(fn, { workers })
      .catch(({ message }) => +message);
    const atEnd = [...finished];
    await pause(4);

    expect([error, running, finished]).toEqual([jobs.find((job) => job.fails)?.id, 0, atEnd]);
    expect(finished).toEqual(expect.arrayContaining(range(error ?? jobs.length)));
    expect(new Set(finished).size).toBe(finished.length);
  },
);
