import { randomBytes } from "node:crypto";
import type { ConnectionOptions } from "bullmq";
import { isAborted, onAbort, reasonOf, throwIfAborted } from "../runtime/abort.js";
import { checkCount, checkPositive, liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { fromFunction, type WorkerFuncs } from "../split/index.js";
import { Caller } from "./caller.js";
import { Endpoint } from "./endpoint.js";
import { writeJob } from "./format.js";
import { Ticket } from "./ticket.js";

/** Options of {@link QueuePool}. */
export interface QueuePoolOptions {
  /** Where Redis is, as BullMQ takes it: `{ host, port, password }`, `{ url }` or a client. */
  readonly connection: ConnectionOptions;
  /** What the queue's keys in Redis start with. It must be the workers' too. The default is `"bull"`. */
  readonly prefix?: string | undefined;
  /** The `timeout` of a job that has none of its own. The default is `Infinity`. */
  readonly timeout?: number | undefined;
  /** The length of `funcs`, and so how many jobs a pattern has out at once. The default is 256. */
  readonly inFlight?: number | undefined;
}

/**
 * Runs jobs on the processes that {@link serve} a BullMQ queue. A job runs at least once, and its
 * caller gets exactly one outcome. The pool connects at its first job, and stays so until `close`.
 *
 * @example
 * ```ts runner=redis
 * import { QueuePool } from "gochan/bullmq";
 *
 * const connection = { url: process.env.REDIS_URL };
 * const pool = new QueuePool<number, number>("squares", { connection });
 * console.log(await pool.run(12, { signal: AbortSignal.timeout(60_000) }));
 * await pool.close();
 * ```
 *
 * ```text
 * 144
 * ```
 */
export class QueuePool<J = unknown, R = unknown> {
  /** Workers for `pipe.map`, `splitSlice` and the other patterns that run their jobs on this pool. */
  readonly funcs: WorkerFuncs<J, R>;
  private readonly endpoint: Endpoint;
  private readonly timeout: number;
  private readonly id = randomBytes(9).toString("base64url");
  private readonly unsettled = new Set<Ticket>();
  private accepted = 0;
  private caller: Caller | undefined = undefined;
  private closing: Promise<void> | undefined = undefined;
  private onIdle: (() => void) | undefined = undefined;

  constructor(queue: string, options: QueuePoolOptions) {
    this.endpoint = new Endpoint(queue, options);
    const { inFlight = 256, timeout = Infinity } = options;
    checkPositive("options.timeout", timeout);
    this.timeout = timeout;
    checkCount("options.inFlight", inFlight, 1);
    this.funcs = fromFunction((job: J, ctx) => this.run(job, ctx), inFlight);
  }

  /**
   * Sends a copy of `job` to a worker, and waits for as long as there is none. An abort removes a job
   * that has not started. One that has is abandoned: it runs on, and its outcome is dropped.
   *
   * `timeout` is in ms from the job's start on a worker. After that the job's context ends, and this
   * rejects with a `DeadlineExceededError`.
   */
  run(job: J, options?: WaitOptions & { readonly timeout?: number | undefined }): Promise<R> {
    try {
      const signal = liveSignal(options);
      if (this.closing) throw new Error("the QueuePool is closed, and takes no more jobs");
      checkPositive("options.timeout", options?.timeout);
      const timeout = options?.timeout ?? this.timeout;
      const stored = writeJob(job, timeout);
      if (!this.caller || this.caller.ended) this.caller = new Caller(this.endpoint);
      const id = `${this.id}.${++this.accepted}`;
      const ticket = new Ticket(id, stored, timeout, signal, this.onSettled);
      this.unsettled.add(ticket);
      this.caller.add(ticket);
      return ticket.promise as Promise<R>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * Takes no more jobs, waits for the outcomes of those accepted, and disconnects. An abort aborts
   * every unfinished job, and `close` then disconnects and rejects with the signal's reason.
   */
  async close(options?: WaitOptions): Promise<void> {
    // Unlike other waits, it does its work even if the signal has already aborted.
    const signal =
      options?.signal && isAborted(options.signal) ? options.signal : liveSignal(options);
    this.closing ??= new Promise<void>((resolve) => {
      this.onIdle = resolve;
      if (this.unsettled.size === 0) resolve();
    }).then(() => this.caller?.close());

    const abort = (thrown: unknown) => this.unsettled.forEach((it) => it.settle({ thrown }));
    if (signal && isAborted(signal)) abort(reasonOf(signal));
    await this.closing.finally(signal && !isAborted(signal) ? onAbort(signal, abort) : undefined);
    if (signal) throwIfAborted(signal);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private readonly onSettled = (ticket: Ticket): void => {
    this.unsettled.delete(ticket);
    this.caller!.remove(ticket);
    if (this.unsettled.size === 0) this.onIdle?.();
  };
}
