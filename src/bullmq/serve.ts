import { setTimeout as delay } from "node:timers/promises";
import { type ConnectionOptions, type Job, WaitingError, type Worker } from "bullmq";
import { Chan } from "../chan/index.js";
import { wrongNumber } from "../runtime/arguments.js";
import { checkFuncs, type WorkerFunc, type WorkerFuncs } from "../split/split-for/worker-funcs.js";
import { type Context, withCancel, withoutCancel } from "../sync/index.js";
import { Endpoint, EVENTS_KEPT } from "./endpoint.js";
import { drain } from "./drain.js";
import {
  readJob,
  type Stored,
  TIMED_OUT,
  TIMEKEEPER,
  writeResult,
  writeThrown,
  writeTimedOut,
} from "./format.js";
import { PatientWorker, RETRY_MS } from "./patient-worker.js";
import { MOST_STALLS, Quarantine } from "./quarantine.js";
import { cureFor } from "./refusals.js";
import { type Listener, TimeLimit } from "./time-limit.js";

/** Options of {@link serve}. */
export interface ServeOptions {
  /** Where Redis is, as BullMQ takes it: `{ host, port, password }`, `{ url }` or a client. */
  readonly connection: ConnectionOptions;
  /** What the queue's keys in Redis start with. It must be the callers' too. The default is `"bull"`. */
  readonly prefix?: string | undefined;
  /**
   * About how many ms pass before a dead worker's job runs again. The default is 30,000. A worker
   * whose event loop is blocked for half of that can be taken for dead.
   */
  readonly lease?: number | undefined;
}

/** How long a finished job waits for its caller, who may be dead. */
const KEEP_MS = 5 * 60_000;

/**
 * Runs the jobs that any {@link QueuePool} puts on `queue`, one at a time on each of `funcs`. When `ctx`
 * ends it takes no more, lets the running ones finish uncancelled, and resolves. It rejects if it
 * cannot connect at the start, and waits out any later outage.
 *
 * @example
 * ```ts runner=redis
 * import { background, fromFunction, notifyContext } from "gochan";
 * import { serve } from "gochan/bullmq";
 *
 * const connection = { url: process.env.REDIS_URL };
 * const [ctx] = notifyContext(background()); // ends at Ctrl-C or SIGTERM
 * const square = (n: number) => n * n;
 * await serve(ctx, "squares", fromFunction(square, 8), { connection });
 * ```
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

  async function perform(job: Job, token?: string): Promise<Stored> {
    const { input, timeout } = readJob(job.data);
    /** A caller of an earlier release counts a timeout itself, from the job's last "active" event. */
    function announce(event: "waiting" | "active" | typeof TIMED_OUT): void {
      if (timeout === Infinity) return;
      worker.getBackend().publishEvent({ event, jobId: job.id! }, EVENTS_KEPT).catch(warn);
    }
    const listener = {
      ticking: (isTicking: boolean) => announce(isTicking ? "active" : "waiting"),
      expired: () => announce(TIMED_OUT),
    };
    async function task(): Promise<Stored | undefined> {
      const [fn] = await idle.recv();
      try {
        if (serving.err()) return undefined;
        return await attempt((ctx) => fn!(input as J, ctx), uncancelled, timeout, listener);
      } finally {
        idle.trySend(fn!);
      }
    }
    const outcome = await quarantine.run(job, task, () => announce("waiting"));
    if (outcome) return outcome;
    // The context ended before the job could start. If it cannot be put back, its lease runs out.
    await job.moveToWait(token).catch(warn);
    throw new WaitingError();
  }

  const warn = (error: unknown) => endpoint.warn(error);
  const worker: PatientWorker = new PatientWorker(queue, perform, {
    ...endpoint.options,
    name: TIMEKEEPER,
    autorun: false,
    concurrency: idle.cap,
    lockDuration: lease,
    stalledInterval: Math.ceil(lease / 4),
    maxStalledCount: MOST_STALLS,
    // Seconds between looks at an idle queue. A frozen worker can swallow the call to wake up.
    drainDelay: Math.min(lease / 1000, 5),
    runRetryDelay: RETRY_MS,
  });
  const quarantine = new Quarantine(worker);
  const [serving, stop] = withCancel(ctx);
  let running: Promise<void> | undefined;
  try {
    await endpoint.ready(worker, serving.signal);
    worker.on("error", (error) => {
      if (cureFor(error, queue)) stop(endpoint.error("cannot be served", error));
    });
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
    await quarantine.emptied();
    // An outcome that has not reached Redis within the lease is no longer wanted.
    const [redis, end] = [await backend.client, performance.now() + lease];
    await drain(running, () => redis.status === "ready" && performance.now() < end);
  }
  await worker.close(true);
  if (failure) throw failure.cause;
}

/** A throw is an outcome like any other, so BullMQ neither retries it nor cuts it down to a message. */
async function attempt(
  call: (ctx: Context) => unknown,
  parent: Context,
  timeout: number,
  listener: Listener,
): Promise<Stored> {
  // Even with no timeout the job has its own context, or what listens to its signal would pile up.
  const limit = timeout < Infinity ? new TimeLimit(parent, timeout, listener) : undefined;
  const ctx = limit?.ctx ?? withCancel(parent)[0];
  let outcome: Stored;
  try {
    outcome = writeResult(await call(ctx));
  } catch (thrown) {
    outcome = writeThrown(thrown);
  }
  return limit?.end() === false ? writeTimedOut(timeout) : outcome;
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
