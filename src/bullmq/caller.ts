// The caller's side of a queue. An outcome normally comes as an event, but events can be lost, so
// the job in Redis is the truth:
//
// - A job has an id of our choosing, so adding it again after a dropped connection adds nothing.
// - A finished job stays in Redis until its ticket is settled, and is then removed.
// - A sweep asks about each ticket that has waited a while. It collects a finished job, and adds a
//   missing one again.

import { setTimeout as delay } from "node:timers/promises";
import { Queue, QueueEvents } from "bullmq";
import { nextTurn } from "../runtime/event-loop.js";
import { Ring } from "../runtime/ring.js";
import type { Endpoint } from "./endpoint.js";
import { farewell } from "./farewell.js";
import { JOB_NAME, type Outcome, readOutcome } from "./format.js";
import { removeJobs } from "./remove.js";
import type { Ticket } from "./ticket.js";

const SWEEP_MS = 1000;
/** A long backlog is swept less often, to leave Redis the time to work it off. */
const SWEEP_MS_PER_JOB = 0.25;
/** Jobs to a round trip. */
const BATCH = 256;
const BATCH_BYTES = 2 ** 20;
/** BullMQ's own limit on a queue's events. */
const EVENTS_KEPT = 10_000;
/** The refusals that Redis means only for now. */
const PASSING = /^(NOSCRIPT|LOADING|BUSY|TRYAGAIN) /;
/** The answers of BullMQ's `isFinished`. */
const [MISSING, COMPLETED, FAILED] = [-1, 1, 2];

export class Caller {
  /** Those that Redis may hold. A settled one stays until its job has been removed. */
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
    this.connect()
      .then(() => this.sweep())
      .catch((error: unknown) => this.disconnect(error));
  }

  /** Whether it has closed, or failed to connect. */
  get ended(): boolean {
    return this.stop.signal.aborted;
  }

  add(ticket: Ticket): void {
    ticket.sent = ticket.missed = ticket.completed = false;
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
    await farewell(flush(), () => left > (left = this.tickets.size));
    await this.disconnect(undefined);
  }

  private async connect(): Promise<void> {
    const { endpoint } = this;
    const { queue: name, connection } = endpoint;
    this.queue = new Queue(name, { connection });
    await endpoint.ready(this.queue, this.stop.signal);
    endpoint.watch(this.queue, this.stop.signal).catch((error) => this.disconnect(error));

    // Reading from an event of our own misses none that comes while the reader is starting.
    const lastEventId = await this.queue
      .getBackend()
      .publishEvent({ event: "gochan-caller" }, EVENTS_KEPT)
      .catch((cause) => Promise.reject(endpoint.error("cannot be written to", cause)));
    this.stop.signal.throwIfAborted();
    this.events = new QueueEvents(name, { connection, lastEventId })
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
      while (this.outbox.size > 0 && !this.ended) await this.send(this.nextBatch());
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

  private async send(batch: Ticket[]): Promise<void> {
    if (batch.length === 0) return;
    const jobs = batch.map(({ id, job }) => ({
      name: JOB_NAME,
      data: job!.json,
      opts: { jobId: id },
    }));
    await this.queue.addBulk(jobs).catch(async (cause: Error) => {
      // These leave it unknown which jobs were added. A sweep finds out.
      const { status } = await this.queue.getBackend().client;
      if (status !== "ready" || cause.name === "AbortError" || PASSING.test(cause.message)) return;
      const thrown = this.endpoint.error("did not take the job", cause);
      for (const ticket of batch) ticket.settle({ thrown });
    });
    for (const ticket of batch) {
      ticket.sent = true;
      if (ticket.settled) this.remove(ticket);
    }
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
    });
  }

  /** A function that throws completes its job. Only a job that could not be run fails. */
  private failed(id: string, reason: string): void {
    const ticket = this.tickets.get(id);
    if (ticket?.settled) return this.remove(ticket);
    const hint = /stalled/.test(reason)
      ? " (each time, its worker died or outstayed its lease)"
      : "";
    ticket?.settle({ thrown: this.endpoint.error("could not run the job", reason + hint) });
  }

  private async sweep(): Promise<never> {
    for (;;) {
      const old = [...this.tickets.keys()];
      const pause = Math.max(SWEEP_MS, old.length * SWEEP_MS_PER_JOB);
      await delay(pause, undefined, { signal: this.stop.signal });
      for (let i = 0; i < old.length; i += BATCH) {
        const checks = old.slice(i, i + BATCH).map((id) => this.check(id));
        await Promise.all(checks).catch((error) => this.warn(error));
      }
    }
  }

  private async check(id: string): Promise<void> {
    const ticket = this.tickets.get(id);
    if (!ticket?.sent) return;
    if (ticket.settled) return this.remove(ticket);

    const [state, text] = (await this.queue.getBackend().isFinished(id, true)) as [number, string];
    if (state === COMPLETED) this.completed(id, JSON.parse(text));
    else if (state === FAILED) this.failed(id, text);
    // It must be missed twice, since its event may be on the way.
    else if (state === MISSING && ticket.missed && !ticket.settled) this.add(ticket);
    else ticket.missed = state === MISSING;
  }

  /** Starts commands that `close` waits for. If they fail, the next sweep makes up for it. */
  private track(commands: () => Promise<void>): void {
    const done: Promise<void> = commands()
      .catch((error) => this.warn(error))
      .finally(() => this.underWay.delete(done));
    this.underWay.add(done);
  }

  private warn(error: unknown): void {
    if (!this.ended) this.endpoint.warn(error);
  }
}
