// The caller's side of a queue. An outcome normally comes as an event, but events can be lost, so
// the job in Redis is the truth:
//
// - A job has an id of our choosing, so adding it again after a dropped connection adds nothing.
// - A finished job stays in Redis until its ticket is settled, and is then removed.
// - A sweep asks about each ticket that has waited a while. It collects a finished job, and adds a
//   lost one again.

import { AsyncResource } from "node:async_hooks";
import { setTimeout as delay } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import { nextTurn } from "../runtime/event-loop.js";
import { Ring } from "../runtime/ring.js";
import { DeadlineExceededError } from "../sync/index.js";
import { type Endpoint, EVENTS_KEPT } from "./endpoint.js";
import { drain } from "./drain.js";
import { JOB_NAME, type Outcome, readOutcome, TIMED_OUT, TIMEKEEPER, wasEmpty } from "./format.js";
import { gatherWrites } from "./gather-writes.js";
import { COMPLETED, FAILED, findLost, MISSING, stateOf } from "./lost.js";
import { cureFor, isReadOnly, isRefusal } from "./refusals.js";
import { removeJobs } from "./remove.js";
import type { Ticket } from "./ticket.js";

const SWEEP_MS = 1000;
/** A long backlog is swept less often, to leave Redis the time to work it off. */
const SWEEP_MS_PER_JOB = 0.25;
/** Jobs to a round trip. */
const BATCH = 256;
const BATCH_BYTES = 2 ** 20;
/** How long a job waits for a failover to finish, while Redis is read-only. */
const FAILOVER_MS = 5000;

/** A caller works for every request, so it must not inherit the `AsyncLocalStorage` store of one. */
const noRequest = /* @__PURE__ */ new AsyncResource("QueuePool");

export class Caller {
  /** Those that Redis may hold, oldest first. A settled one stays until its job has been removed. */
  private readonly tickets = new Map<string, Ticket>();
  private readonly outbox = new Ring<Ticket>();
  private readonly toRemove: Ticket[] = [];
  private readonly underWay = new Set<Promise<void>>();
  private readonly stop = new AbortController();
  private queue!: Queue;
  private events: QueueEvents | undefined = undefined;
  private connected = false;
  private sending = false;

  constructor(private readonly endpoint: Endpoint) {
    noRequest
      .runInAsyncScope(() => this.connect().then(() => this.sweep()))
      .catch((error: unknown) => this.disconnect(error));
  }

  /** Whether it has closed, or failed to connect. */
  get ended(): boolean {
    return this.stop.signal.aborted;
  }

  add(ticket: Ticket): void {
    ticket.sent = ticket.missed = ticket.completed = false;
    this.tickets.delete(ticket.id);
    this.tickets.set(ticket.id, ticket);
    this.outbox.push(ticket);
    this.sendSoon();
  }

  /** Removes a settled ticket's job. BullMQ refuses while a worker holds it; we try again later. */
  remove(ticket: Ticket): void {
    if (!ticket.sent || this.ended || this.toRemove.push(ticket) > 1) return;
    this.track(async () => {
      await new Promise<void>(nextTurn);
      await removeJobs(this.queue, this.toRemove.splice(0), (id) => this.tickets.delete(id));
    });
  }

  /** Waits for the removals for as long as they make headway, and disconnects. */
  async close(): Promise<void> {
    const flush = async () => {
      while (this.underWay.size > 0) await Promise.all(this.underWay);
    };
    let left = this.tickets.size;
    await drain(flush(), () => left > (left = this.tickets.size));
    await noRequest.runInAsyncScope(() => this.disconnect(undefined));
  }

  private async connect(): Promise<void> {
    const { endpoint } = this;
    const { queue: name, options } = endpoint;
    this.queue = new Queue(name, options);
    await endpoint.ready(this.queue, this.stop.signal);
    endpoint.watch(this.queue, this.stop.signal).catch((error) => this.disconnect(error));

    // Reading from an event of our own misses none that comes while the reader is starting.
    const lastEventId = await this.queue
      .getBackend()
      .publishEvent({ event: "gochan-caller" }, EVENTS_KEPT)
      .catch((cause) => {
        endpoint.leaveReplica(cause);
        throw endpoint.error("cannot be written to", cause);
      });
    this.stop.signal.throwIfAborted();
    this.events = new QueueEvents(name, { ...options, lastEventId })
      .on("active", ({ jobId }) => this.started(jobId))
      .on(TIMED_OUT as "waiting", ({ jobId }) => this.timedOut(jobId))
      .on("waiting", ({ jobId }) => this.tickets.get(jobId)?.stopClock())
      .on("completed", ({ jobId, returnvalue }) => this.completed(jobId, returnvalue))
      .on("failed", ({ jobId, failedReason }) => this.failed(jobId, failedReason));
    await endpoint.ready(this.events, this.stop.signal);
    this.connected = true;
    this.sendSoon();
  }

  private async disconnect(reason: unknown): Promise<void> {
    if (this.ended) return;
    this.stop.abort();
    for (const ticket of this.tickets.values()) ticket.settle({ thrown: reason });
    // Their own `close` waits for Redis to answer. It is called only to end the loop of reads.
    this.events?.close().catch(() => {});
    await Promise.allSettled([this.queue, this.events].map((it) => it?.getBackend().close(true)));
  }

  /** Waits for the next turn, so that the jobs offered in this one can travel together. */
  private sendSoon(): void {
    if (this.sending || !this.connected) return;
    this.sending = true;
    this.track(async () => {
      await new Promise<void>(nextTurn);
      while (this.outbox.size > 0 && !this.ended) {
        gatherWrites(await this.queue.getBackend().client);
        await Promise.all(this.nextBatch().map((ticket) => this.send(ticket)));
      }
      this.sending = false;
    });
  }

  private nextBatch(): Ticket[] {
    const batch: Ticket[] = [];
    for (let bytes = 0; this.outbox.size > 0 && batch.length < BATCH && bytes < BATCH_BYTES;) {
      const ticket = this.outbox.shift();
      if (ticket.job) batch.push(ticket);
      else this.tickets.delete(ticket.id);
      bytes += ticket.job?.bytes ?? 0;
    }
    return batch;
  }

  /** `addBulk` would not say which jobs were refused, nor reload its script under node-redis. */
  private async send(ticket: Ticket): Promise<void> {
    try {
      await this.queue.add(JOB_NAME, ticket.job!.json, { jobId: ticket.id });
      ticket.refusedAt = undefined;
    } catch (cause) {
      // Unless it is certain that the job will not run, a sweep finds out, and adds it again.
      if (await this.isRefusedForGood(ticket, cause)) {
        this.tickets.delete(ticket.id);
        return ticket.settle({ thrown: this.endpoint.error("did not take the job", cause) });
      }
      this.warn(cause);
    }
    ticket.sent = true;
    if (ticket.settled) this.remove(ticket);
  }

  private async isRefusedForGood(ticket: Ticket, cause: unknown): Promise<boolean> {
    if (!isRefusal(cause)) return false;
    if (isReadOnly(cause)) {
      ticket.refusedAt ??= performance.now();
      if (performance.now() - ticket.refusedAt < FAILOVER_MS) return false;
    }
    // ioredis sends a command again after a dropped connection, and the first may have got through.
    return stateOf(this.queue, ticket).then(([state]) => state === MISSING, isRefusal);
  }

  /**
   * Only the worker can tell a job that is late from one whose worker has died, so it keeps the time.
   * The caller does so only for a worker of an earlier release.
   */
  private started(id: string): void {
    const ticket = this.tickets.get(id);
    ticket?.startClock(async () => {
      let worker: string | undefined;
      const asked = this.queue.getJob(id).then((job) => (worker = job?.processedBy));
      // The job may have finished in time, while this process was too busy to hear of it.
      await drain(Promise.allSettled([asked, this.check(ticket)]), () => false);
      if (!ticket.completed && worker !== TIMEKEEPER) this.timedOut(id);
    });
  }

  private timedOut(id: string): void {
    const ticket = this.tickets.get(id);
    ticket?.settle({ thrown: new DeadlineExceededError(ticket.timeout) });
  }

  private completed(id: string, returned: unknown): void {
    const ticket = this.tickets.get(id);
    if (!ticket) return; // another caller's
    ticket.completed = true;
    if (ticket.settled) return this.remove(ticket);
    const outcome = readOutcome(returned);
    if (outcome !== "logged") return ticket.settle(outcome);
    this.track(async () => {
      const [line] = (await this.queue.getJobLogs(id, -1, -1)).logs;
      if (line) ticket.settle(readOutcome(JSON.parse(line)) as Outcome);
      else await this.addAgain([ticket]);
    });
  }

  /** A function that throws completes its job. Only a job that could not be run fails. */
  private failed(id: string, reason: string): void {
    const ticket = this.tickets.get(id);
    if (!ticket) return;
    if (ticket.settled) return this.remove(ticket);
    if (wasEmpty(reason)) return this.track(() => this.addAgain([ticket]));
    const hint = /stalled/.test(reason)
      ? " (each time, its worker died or outstayed its lease)"
      : "";
    ticket.settle({ thrown: this.endpoint.error("could not run the job", reason + hint) });
  }

  private async sweep(): Promise<never> {
    for (;;) {
      const old = [...this.tickets.keys()];
      const pause = Math.max(SWEEP_MS, old.length * SWEEP_MS_PER_JOB);
      await delay(pause, undefined, { signal: this.stop.signal });
      const tickets = old.flatMap((id) => this.tickets.get(id) ?? []);
      await findLost(this.queue, tickets, (ticket) => this.check(ticket))
        .then((lost) => this.addAgain(lost))
        .catch((error) => this.warn(error));
    }
  }

  /** Collects the job if it has finished. Returns its state, if there was reason to ask. */
  private async check(ticket: Ticket): Promise<number | undefined> {
    if (ticket.settled) this.remove(ticket);
    if (ticket.settled || !ticket.sent) return undefined;
    const [state, text] = await stateOf(this.queue, ticket);
    if (state === COMPLETED) this.completed(ticket.id, JSON.parse(text));
    if (state === FAILED) this.failed(ticket.id, text);
    return state;
  }

  /** First removes what is left of each job, which would otherwise hide it, or run it twice. */
  private async addAgain(tickets: Ticket[]): Promise<void> {
    const lost = tickets.filter((ticket) => ticket.sent && !ticket.settled);
    for (const ticket of lost) {
      ticket.sent = ticket.completed = false;
      ticket.stopClock();
    }
    await removeJobs(this.queue, lost, () => {}).finally(() => lost.forEach((it) => this.add(it)));
  }

  /** Starts commands that `close` waits for. If they fail, the next sweep makes up for it. */
  private track(commands: () => Promise<void>): void {
    const done: Promise<void> = noRequest
      .runInAsyncScope(commands)
      .catch((error) => this.warn(error))
      .finally(() => this.underWay.delete(done));
    this.underWay.add(done);
  }

  private warn(error: unknown): void {
    if (cureFor(error, this.endpoint.queue)) {
      void this.disconnect(this.endpoint.error("cannot be used", error));
    } else if (!this.ended) this.endpoint.warn(error);
  }
}
