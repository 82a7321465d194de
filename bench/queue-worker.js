// A worker process of bench/queue.js.
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "bullmq";
import { background, fromFunction } from "../dist/index.js";
import { serve } from "../dist/bullmq.js";

const { library, connection, concurrency, ms } = JSON.parse(process.argv[2]);
const double = async (n) => (ms > 0 ? sleep(ms, 2 * n) : 2 * n);

process.on("disconnect", () => process.exit()).send("started");
if (library === "bullmq") {
  new Worker("bench", (job) => double(job.data), { connection, concurrency });
} else await serve(background(), "bench", fromFunction(double, concurrency), { connection });
