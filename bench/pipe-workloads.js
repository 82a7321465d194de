// As in channel-workloads.js, each returns the sum of 0 to n − 1.
import { Readable } from "node:stream";
import { heapUsed } from "./heap.js";

const gochan = () => import("../dist/index.js");
const range = (length) => new Array(length).fill(0).map((_, i) => i);
const trivial = async (n) => n;
const WORKERS = 8;

async function sumOf(numbers) {
  let total = 0;
  for await (const n of numbers) total += n;
  return total;
}

const twoSplits = (ordered) => async () => {
  const { background, Chan, fromFunction, go, split } = await gochan();
  const stage = (jobs) => split(background(), jobs, fromFunction(trivial, WORKERS), { ordered })[0];
  return (n) => {
    const jobs = new Chan(WORKERS);
    go(() => jobs.sendAll(range(n)).then(() => jobs.close()));
    return sumOf(stage(stage(jobs)));
  };
};

export const pipeWorkloads = {
  "two ordered maps of 8 workers": {
    n: 1e5,
    repeat: 3,
    cells: {
      async gochan() {
        const { background, pipe } = await gochan();
        const options = { workers: WORKERS };
        return (n) =>
          sumOf(pipe(background(), range(n)).map(trivial, options).map(trivial, options));
      },
      async "p-map"() {
        const { pMapIterable } = await import("p-map");
        const stage = (items) => pMapIterable(items, trivial, { concurrency: WORKERS });
        return (n) => sumOf(stage(stage(range(n))));
      },
      "Readable.map"() {
        const stage = (items) => items.map(trivial, { concurrency: WORKERS });
        return (n) => sumOf(stage(stage(Readable.from(range(n)))));
      },
      async "rxjs, unordered"() {
        const { from, lastValueFrom, mergeMap, reduce } = await import("rxjs");
        const stage = mergeMap(trivial, WORKERS);
        const sum = reduce((total, n) => total + n, 0);
        return (n) => lastValueFrom(from(range(n)).pipe(stage, stage, sum));
      },
    },
  },
  "two ordered splits of 8 workers": {
    n: 1e5,
    repeat: 3,
    cells: { gochan: twoSplits(true), "unordered split": twoSplits(false) },
  },
};

export const pipeGauges = {
  async "heap growth over 10 million items in a pipe: kB"() {
    const { background, pipe } = await gochan();
    function* endless() {
      for (;;) yield {};
    }
    const options = { workers: WORKERS };
    const batches = pipe(background(), endless()).map(trivial, options).map(trivial, options);
    let items = 0;
    let before;
    for await (const { length } of batches.batch(1000)) {
      items += length;
      if (items === 1e5) before = heapUsed();
      if (items === 1e5 + 1e7) return (heapUsed() - before) / 1000;
    }
  },
};
