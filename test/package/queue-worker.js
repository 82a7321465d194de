// A worker process for the queue tests. A job says what to do, and the parent hears of each start.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { background, fromFunction, withCancel } from "gochan";
import { serve } from "gochan/bullmq";
import { connect } from "./queue-connect.js";

const { queue, workers = 4, ...options } = JSON.parse(process.argv[2]);
const [ctx, stop] = withCancel(background());
const released = once(process, "SIGUSR2");
process.once("SIGTERM", () => (stop(), console.log('"stopping"')));

async function perform({ id, value, hold, ms, fail, die, unsendable }, ctx) {
  console.log(JSON.stringify(id ?? null));
  if (hold) await released;
  if (ms) await sleep(ms);
  if (die) process.kill(process.pid, "SIGKILL");
  if (fail) {
    throw Object.assign(new RangeError(fail, { cause: new Error("why") }), { code: "E_JOB" });
  }
  ctx.signal.throwIfAborted();
  return unsendable ? { perform } : (value ?? id);
}

const connection = await connect(import.meta.dirname, options.connection);
await serve(ctx, queue, fromFunction(perform, workers), { ...options, connection });
