import { setTimeout as delay } from "node:timers/promises";
import { type Job, Worker } from "bullmq";
import { WaitGroup } from "../sync/index.js";
import { gatherWrites } from "./gather-writes.js";
import { LOGGED, type Stored } from "./format.js";

export const RETRY_MS = 1000;
/** BullMQ copies a return value into an event, which every caller reads and which outlives the job. */
const LARGEST_RETURNED = 4096;

/** BullMQ's worker, made to wait and try again when Redis refuses a command or drops it. */
export class PatientWorker extends Worker<unknown, unknown> {
  private readonly holds = new WaitGroup({ name: "holds on fetching" });
  private held = 0;
  /** Picks the jobs that must start before another is taken. BullMQ takes all that it has room for first. */
  isUrgent: (job: Job) => boolean = () => false;
  private readonly urgent = new Set<Job>();

  /** Takes no job until the function returned is called. BullMQ notices a new `concurrency` only as a job ends. */
  holdFetching(): () => void {
    this.held++;
    this.holds.add(1);
    return () => (this.held--, this.holds.done());
  }

  /** BullMQ would ask again at once, thousands of times a second. */
  protected override async moveToActive(token: string, name?: string) {
    if (this.urgent.size > 0) return delay(0, undefined as never);
    while (this.held > 0) await this.holds.wait();
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await this.backOff(error);
      throw error;
    }
  }

  protected override async nextJobFromJobData(...args: Parameters<Worker["nextJobFromJobData"]>) {
    const job = await super.nextJobFromJobData(...args);
    if (job && this.isUrgent(job)) this.urgent.add(job);
    return job;
  }

  override processJob(job: Job, token: string, mayFetchNext?: () => boolean) {
    this.urgent.delete(job);
    return super.processJob(job, token, mayFetchNext);
  }

  /** Stores an outcome. BullMQ would fail the job at the first error, though it has succeeded. */
  protected override async handleCompleted(
    outcome: unknown,
    job: Job,
    token: string,
    mayFetchNext?: () => boolean,
  ) {
    const { json, bytes } = outcome as Stored;
    const isLarge = bytes > LARGEST_RETURNED;
    const leaseEnd = performance.now() + this.opts.lockDuration!;
    for (;;) {
      try {
        gatherWrites(await this.getBackend().client);
        if (isLarge) await job.log(JSON.stringify(json));
        return await super.handleCompleted(
          isLarge ? LOGGED : json,
          job,
          token,
          () => this.held + this.urgent.size === 0 && (mayFetchNext?.() ?? true),
        );
      } catch (error) {
        // A numeric code is BullMQ's own verdict that the job is no longer this worker's.
        const isLost = typeof (error as { code?: unknown }).code === "number";
        if (isLost || this.closing || performance.now() > leaseEnd) throw error;
        await this.backOff(error);
      }
    }
  }

  private async backOff(error: unknown): Promise<void> {
    this.emit("error", error as Error);
    await delay(Math.min(RETRY_MS, this.opts.lockDuration! / 4));
  }
}
