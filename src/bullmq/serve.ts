import { Writable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { type ConnectionOptions, type Job, WaitingError, Worker } from "bullmq";
import { Chan } from "../chan/index.js";
import { wrongNumber } from "../runtime/arguments.js";
import { checkFuncs, type WorkerFunc, type WorkerFuncs } from "../split/split-for/worker-funcs.js";
import { type Context, withCancel, withoutCancel } from "../sync/index.js";
import { Endpoint } from "./endpoint.js";
import { farewell } from "./farewell.js";
import { LOGGED, readJob, type Stored, writeResult, writeThrown } from "./format.js";
import type { Json } from "./tags.js";

/** Options of {@link serve}. */
export interface ServeOptions {
  /** Where Redis is, as BullMQ takes it: `{ host, port, password }`, `{ url }` or a client. */
  readonly connection: ConnectionOptions;
  /**
   * About how many ms pass before a dead worker's job runs again. The default is 30,000. A worker
   * whose event loop is blocked for half of that can be taken for dead.
   */
  readonly lease?: number | undefined;
}

/** A job that kills its worker would otherwise go on killing workers for ever. */
const MOST_RERUNS = 10;
/** How long a finished job waits for its caller, who may be dead. */
const KEEP_MS = 5 * 60_000;
/** BullMQ copies a return value into an event, which every caller reads and which outlives the job. */
const LARGEST_RETURNED = 4096;

/**
 * Runs the jobs that any {@link QueuePool} puts on `queue`, one at a time on each of `funcs`. When `ctx`
 * ends it takes no more, lets the running ones finish uncancelled, and resolves. It rejects if it
 * cannot connect at the start, and waits out any later outage.
 */
export async function serve<J, R>(
  ctx: Context,
  queue: string,
  funcs: WorkerFuncs<J, R>,
  options: ServeOptions,
): Promise<void> {
  const uncancelled = withoutCancel(ctx);
  const endpoint = new Endpoint(queue, options);
  checkFuncs("funcs", funcs);
  const { lease = 30_000 } = options;
  if (!Number.isInteger(lease) || lease < 100 || lease >= 2 ** 31) {
    throw wrongNumber("options.lease", "a whole number of ms, from 100 to 2³¹ - 1", lease);
  }
  if (ctx.err()) return;

  const idle = new Chan<WorkerFunc<J, R>>(funcs.length, { name: "idle funcs" });
  for (const fn of funcs) idle.trySend(fn);

  async function perform(job: Job, token?: string): Promise<Json> {
    if (serving.err()) {
      await job.moveToWait(token); // it was being fetched when the context ended
      throw new WaitingError();
    }
    const input = readJob(job.data) as J;
    const [fn] = await idle.recv();
    const { json, bytes } = await attempt(() => fn!(input, uncancelled)).finally(() =>
      idle.trySend(fn!),
    );
    gatherWrites(await worker.getBackend().client);
    if (bytes <= LARGEST_RETURNED) return json;
    await job.log(JSON.stringify(json));
    return LOGGED;
  }

  const worker = new Worker(queue, perform, {
    connection: endpoint.connection,
    autorun: false,
    concurrency: idle.cap,
    lockDuration: lease,
    stalledInterval: Math.ceil(lease / 4),
    maxStalledCount: MOST_RERUNS,
    // Seconds between looks at an idle queue. A frozen worker can swallow the call to wake up.
    drainDelay: Math.min(lease / 1000, 5),
    runRetryDelay: 1000,
  });
  const [serving, stop] = withCancel(ctx);
  let running: Promise<void> | undefined;
  try {
    await endpoint.ready(worker, serving.signal);
    running = worker.run().catch(stop);
    endpoint.watch(worker, serving.signal).catch(stop);
    sweep(worker, endpoint, Math.min(lease, KEEP_MS), serving.signal).catch(stop);
    await serving.done.recv();
  } catch (error) {
    stop(error);
  }
  const failure = ctx.err() ? undefined : { cause: serving.cause() };

  // These are the steps of `worker.close()`, which itself never returns while Redis is down.
  if (running) {
    await worker.pause(true);
    const backend = worker.getBackend();
    backend.disconnectBlocking(false).catch(() => {});
    for (let i = 0; i < idle.cap; i++) await idle.recv();
    // An outcome that has not reached Redis within the lease is no longer wanted.
    const [redis, end] = [await backend.client, performance.now() + lease];
    await farewell(running, () => redis.status === "ready" && performance.now() < end);
  }
  await worker.close(true);
  if (failure) throw failure.cause;
}

/** A throw is an outcome like any other, so BullMQ neither retries it nor cuts it down to a message. */
async function attempt(call: () => unknown): Promise<Stored> {
  try {
    return writeResult(await call());
  } catch (thrown) {
    return writeThrown(thrown);
  }
}

/** Removes the finished jobs that no caller has collected, until `signal` aborts. */
async function sweep(worker: Worker, endpoint: Endpoint, ms: number, signal: AbortSignal) {
  const LIMIT = 1000;
  async function clean(state: "completed" | "failed"): Promise<void> {
    const removed = await worker.getBackend().cleanJobsByState(state, Date.now() - KEEP_MS, LIMIT);
    if (removed.length === LIMIT) await clean(state);
  }
  for (;;) {
    await Promise.all([clean("completed"), clean("failed")]).catch((error) => {
      if (!signal.aborted) endpoint.warn(error);
    });
    await delay(ms, undefined, { signal });
  }
}

/** Lets the outcomes that are ready together share one system call. Only ioredis shows its socket. */
function gatherWrites(client: object): void {
  const { stream } = client as { stream?: unknown };
  if (!(stream instanceof Writable) || stream.writableCorked > 0) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}
