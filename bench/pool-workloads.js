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

async function threadPool(name) {
  const { ThreadPool } = await import("../dist/threads.js");
  return () => new ThreadPool(jobsModule, { export: name, threads: 2 });
}

async function piscinaPool(name) {
  const { Piscina } = await import("piscina");
  return () => new Piscina({ filename: jobsModule.href, name, minThreads: 2, maxThreads: 2 });
}

const runAll = (pool, jobs) => Promise.all(jobs.map((job) => pool.run(job)));

async function runInTurn(pool, jobs) {
  const results = [];
  for (const job of jobs) results.push(await pool.run(job));
  return results;
}

function onThreads(name, toJob, run = runAll) {
  const cell = (kind) => async () => {
    const pool = (await kind(name))();
    return async (n) => sum(await run(pool, range(n).map(toJob)));
  };
  return { gochan: cell(threadPool), piscina: cell(piscinaPool) };
}

/** Each run starts a pool and ends it. gochan's jobs go through `splitSlice`. */
function onNewPool(name, toJob, toNumber) {
  const cell = (open, map) => async (n) => {
    const pool = open();
    const results = await map(pool, range(n).map(toJob));
    await pool.close();
    return sum(results.map(toNumber));
  };
  return {
    async gochan() {
      const { background, splitSlice } = await gochan();
      return cell(await threadPool(name), (pool, jobs) =>
        splitSlice(background(), jobs, pool.funcs),
      );
    },
    piscina: async () => cell(await piscinaPool(name), runAll),
  };
}

/** Sends one 64 MB buffer to a thread and back, `n` times. */
function bounce(send) {
  let buffer = new Uint8Array(64 << 20).fill(1).buffer;
  return async (n) => {
    let total = 0;
    for (let i = 0; i < n; i++) {
      buffer = await send(buffer);
      total += i * new Uint8Array(buffer).at(-1);
    }
    return total;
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
  "ThreadPool, one job at a time": { n: 3000, cells: onThreads("trivial", Number, runInTurn) },
  "new ThreadPool, trivial jobs": { n: 1e5, cells: onNewPool("trivial", Number, Number) },
  "new ThreadPool, small objects": {
    n: 1e5,
    cells: onNewPool(
      "total",
      (id) => ({ id, name: `item ${id}`, price: 2.5, count: 3 }),
      ({ id }) => id,
    ),
  },
  "ThreadPool, 64 MB there and back": {
    n: 2000,
    cells: {
      async gochan() {
        const pool = (await threadPool("giveBack"))();
        return bounce((buffer) => pool.run(buffer, { transfer: [buffer] }));
      },
      async piscina() {
        const pool = (await piscinaPool("moveBack"))();
        return bounce((buffer) => pool.run(buffer, { transferList: [buffer] }));
      },
    },
  },
  "ThreadPool, 2 ms jobs": {
    n: 600,
    cells: {
      ...onThreads("spin", longJob),
      "two bare workers": bareWorkers,
      serial: () => (n) => sum(range(n).map(longJob).map(spin)),
    },
  },
};
