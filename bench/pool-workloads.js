// As in channel-workloads.js, each returns the sum of 0 to n − 1.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { spin } from "./thread-jobs.js";

const gochan = () => import("../dist/index.js");
const jobsModule = new URL("thread-jobs.js", import.meta.url);
function range(length) {
  const numbers = new Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const trivial = async (n) => n;

/** About 2 ms of `spin`. It is found once and passed to every cell, so that all do the same work. */
export function calibrate() {
  const times = range(20).map(() => {
    const start = performance.now();
    spin({ rounds: 2e6 });
    return performance.now() - start;
  });
  return Math.round((2e6 * 2) / Math.min(...times));
}
const longJob = (n) => ({ n, rounds: Number(process.env.SPIN_ROUNDS) });

function onThreads(name, toJob) {
  const runAll = (pool) => async (n) =>
    sum(await Promise.all(range(n).map((i) => pool.run(toJob(i)))));
  return {
    async gochan() {
      const { ThreadPool } = await import("../dist/threads.js");
      return runAll(new ThreadPool(jobsModule, { export: name, threads: 2 }));
    },
    async piscina() {
      const { Piscina } = await import("piscina");
      return runAll(new Piscina({ filename: jobsModule.href, name, minThreads: 2, maxThreads: 2 }));
    },
  };
}

function bareWorkers() {
  const workers = range(2).map(() => new Worker(jobsModule, { workerData: "bare" }));
  return async (n) => {
    workers.forEach((worker, w) =>
      worker.postMessage(
        range(n)
          .filter((i) => i % 2 === w)
          .map(longJob),
      ),
    );
    return sum((await Promise.all(workers.map((worker) => once(worker, "message")))).flat(2));
  };
}

export const poolWorkloads = {
  "splitSlice, 16 workers": {
    n: 2e5,
    repeat: 3,
    cells: {
      async gochan() {
        const { background, fromFunction, splitSlice } = await gochan();
        return async (n) =>
          sum(await splitSlice(background(), range(n), fromFunction(trivial, 16)));
      },
      async "p-map"() {
        const { default: pMap } = await import("p-map");
        return async (n) => sum(await pMap(range(n), trivial, { concurrency: 16 }));
      },
    },
  },
  "performTasks over 100,000": {
    n: 1e5,
    go: "tasks",
    cells: {
      async gochan() {
        const { Chan, performTasks } = await gochan();
        return async (n) => {
          let total = 0;
          for await (const value of performTasks(
            range(n).map((i) => () => i),
            new Chan(),
          )) {
            total += value;
          }
          return total;
        };
      },
    },
  },
  "ThreadPool, trivial jobs": { n: 2e4, repeat: 5, cells: onThreads("trivial", (n) => n) },
  "ThreadPool, 2 ms jobs": {
    n: 600,
    cells: {
      ...onThreads("spin", longJob),
      "two bare workers": bareWorkers,
      serial: () => (n) => sum(range(n).map(longJob).map(spin)),
    },
  },
};
