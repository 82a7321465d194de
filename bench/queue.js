// QueuePool beside plain BullMQ, and on more and more worker processes. It needs redis-server, and
// prints the tables of docs/queues.md: `npm run bench:queue -- [ROUNDS]`.
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism, cpus } from "node:os";
import { Queue, QueueEvents } from "bullmq";
import { background, fromFunction, splitSlice } from "../dist/index.js";
import { QueuePool } from "../dist/bullmq.js";
import { startRedis } from "../examples/cluster/redis.js";
import { table } from "../scripts/docs/markdown.js";
import { median } from "./summary.js";

const rounds = Number(process.argv[2] ?? 5);
if (!Number.isInteger(rounds) || rounds < 1) {
  console.error("The number of rounds must be a whole number, 1 or more");
  process.exit(2);
}
const IN_FLIGHT = 256;

const callers = {
  gochan(name, connection) {
    const pool = new QueuePool(name, { connection, inFlight: IN_FLIGHT });
    return { funcs: pool.funcs, close: () => pool.close() };
  },
  /** Like QueuePool, it leaves no backlog of finished jobs. With none kept, it would lose outcomes. */
  bullmq(name, connection) {
    const queue = new Queue(name, { connection }).setMaxListeners(0);
    // By default it would miss the events that come while it is starting, and their jobs would hang.
    const events = new QueueEvents(name, { connection, lastEventId: "0" }).setMaxListeners(0);
    const run = async (n) =>
      (await queue.add("job", n, { removeOnComplete: 1000 })).waitUntilFinished(events);
    return {
      funcs: fromFunction(run, IN_FLIGHT),
      close: () => Promise.all([queue.close(), events.close()]),
    };
  },
};

async function jobsPerSecond({ library, processes, concurrency, ms, jobs }) {
  const redis = await startRedis();
  const { connection } = redis;
  const settings = JSON.stringify({ library, connection, concurrency, ms });
  const workers = Array.from({ length: processes }, () =>
    fork(new URL("queue-worker.js", import.meta.url), [settings]),
  );
  await Promise.all(workers.map((worker) => once(worker, "message")));
  const { funcs, close } = callers[library]("bench", connection);

  async function run(count) {
    const inputs = Array.from({ length: count }, (_, n) => n + 1);
    const results = await splitSlice(background(), inputs, funcs);
    if (inputs.some((n, i) => results[i] !== 2 * n)) throw new Error(`${library} got one wrong`);
  }
  await run(jobs / 4);
  const start = performance.now();
  await run(jobs);
  const seconds = (performance.now() - start) / 1000;

  await close();
  await Promise.all(workers.map((worker) => worker.kill() && once(worker, "exit")));
  await redis.remove();
  return jobs / seconds;
}

/** Prints each case's rate, and its ratio to the first case's in the same round. */
async function compare(head, cases, show) {
  const rates = cases.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, settings] of cases.entries()) rates[i].push(await jobsPerSecond(settings));
  }
  const spread = (values, format) =>
    `${format(median(values))} (${format(Math.min(...values))} to ${format(Math.max(...values))})`;
  const rows = cases.map((settings, i) => [
    settings.label,
    spread(rates[i], (rate) => Math.round(rate).toLocaleString("en")),
    spread(
      rates[i].map((rate, round) => rate / rates[0][round]),
      (ratio) => show(ratio, settings),
    ),
  ]);
  console.log(`${table([head, ...rows])}\n`);
}

console.log(
  `Measured on ${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, over ${rounds} rounds.\n`,
);
const trivial = { processes: 1, concurrency: 64, ms: 0, jobs: 12_000 };
await compare(
  ["trivial jobs", "jobs a second", "beside plain BullMQ"],
  [
    { ...trivial, library: "bullmq", label: "`add` and `waitUntilFinished`" },
    { ...trivial, library: "gochan", label: "`QueuePool` and `serve`" },
  ],
  (ratio) => `${ratio.toFixed(2)}×`,
);
await compare(
  ["worker processes, 20 ms jobs", "jobs a second", "share of linear"],
  [1, 2, 4].map((processes) => {
    const waiting = { library: "gochan", concurrency: 8, ms: 20, jobs: 1000 * processes };
    return { ...waiting, processes, label: processes };
  }),
  (ratio, { processes }) => `${Math.round((100 * ratio) / processes)}%`,
);
