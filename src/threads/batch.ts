import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import type { Job } from "./job.js";
import { claim, type Reply, type Request, STARTED, TAKEN_BACK, unpack } from "./protocol.js";
import { messageOf, type Threads, warnOfCrash } from "./threads.js";

/** Jobs sent to a thread in one message. The pool can take back those that it has not started. */
export class Batch {
  readonly sentAt = performance.now();
  /** How many jobs have replied. */
  finished = 0;
  private cursor = 0;
  private readonly claims: Int32Array;

  constructor(private readonly jobs: Job[]) {
    this.claims = new Int32Array(new SharedArrayBuffer(4 * jobs.length));
    jobs.forEach((job, index) => job.join(this.claims, index));
  }

  /** Takes back the unstarted jobs from `first` on, and returns them last to first. */
  takeBack(first: number): Job[] {
    const taken: Job[] = [];
    for (let index = this.jobs.length - 1; index >= first; index--) {
      if (claim(this.claims, index, TAKEN_BACK)) taken.push(this.jobs[index]!);
    }
    return taken;
  }

  /** Runs the batch. If its thread dies, returns the jobs that can still run on another. */
  async run(threads: Threads, url: string, name: string): Promise<Job[]> {
    const { port1: replies, port2: port } = new MessageChannel();
    const unreadable = (cause: unknown) =>
      this.answered().settle(false, new Error("this job's result could not be read", { cause }));
    // Asking for a message costs much less than being told of one, so each event takes them all.
    const drain = (): void => {
      try {
        for (let next; (next = receiveMessageOnPort(replies));) this.receive(next.message as Reply);
      } catch (error) {
        unreadable(error);
        drain();
      }
    };
    replies.on("messageerror", unreadable).on("message", (reply: Reply) => {
      this.receive(reply);
      drain();
    });

    const jobs = this.jobs.map((job) => job.input);
    const request: Request = { url, name, jobs, claims: this.claims, port };
    const death = await threads.run(request).then(
      () => undefined,
      (cause: unknown) => ({ cause }),
    );
    drain();
    replies.close();
    return death ? this.salvage(death.cause) : [];
  }

  private receive(reply: Reply): void {
    const job = this.answered();
    if (typeof reply !== "object") job.settle(true, reply);
    else if ("result" in reply) job.settle(true, reply.result);
    else job.settle(false, unpack(reply.thrown));
  }

  /** The job that the next reply is for. */
  private answered(): Job {
    while (Atomics.load(this.claims, this.cursor) === TAKEN_BACK) this.cursor++;
    this.finished++;
    return this.jobs[this.cursor++]!;
  }

  private salvage(cause: unknown): Job[] {
    const unstarted = this.takeBack(0);
    const started = this.jobs.filter((_, index) => this.claims[index] === STARTED);
    // A thread can die before any job by bad luck, or because loading the module kills it.
    const lost =
      started.length > 0
        ? started.slice(this.finished)
        : unstarted.filter((job) => ++job.falseStarts > 1);

    const message = `the thread ended before it finished this job: ${messageOf(cause)}`;
    for (const job of lost) job.settle(false, new Error(message, { cause }));
    if (started.length > 0 && lost.length === 0) warnOfCrash(cause);
    return unstarted;
  }
}
