import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import type { Job } from "./job.js";
import { claim, type Reply, type Request, STARTED, TAKEN_BACK, unpack } from "./protocol.js";
import { messageOf, type Threads, warnOfCrash } from "./threads.js";

/** Jobs sent to a thread in one message. The pool can take back those that it has not started. */
export class Batch {
  readonly sentAt = performance.now();
  /** How many jobs have replied. */
  finished = 0;
  private readonly claims: Int32Array;

  constructor(private readonly jobs: Job[]) {
    this.claims = new Int32Array(new SharedArrayBuffer(4 * jobs.length));
    jobs.forEach((job, index) => (job.takeBack = () => claim(this.claims, index, TAKEN_BACK)));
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
    // Asking for a message costs much less than being told of one, so each event takes them all.
    const drain = () => {
      for (let next; (next = receiveMessageOnPort(replies));) this.receive(next.message as Reply);
    };
    replies.on("message", (reply: Reply) => {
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
    if (death) return this.salvage(death.cause);
    this.fail(this.started(), "the thread's reply to this job could not be read");
    return [];
  }

  private receive([index, ok, outcome]: Reply): void {
    this.finished++;
    this.jobs[index]!.settle(ok, ok ? outcome : unpack(outcome));
  }

  private salvage(cause: unknown): Job[] {
    const unstarted = this.takeBack(0);
    const begun = this.claims.filter((state) => state === STARTED).length;
    // A thread can die before any job by bad luck, or because loading the module kills it.
    const lost = begun === 0 ? unstarted.filter((job) => ++job.falseStarts > 1) : this.started();

    this.fail(lost, `the thread ended before it finished this job: ${messageOf(cause)}`, { cause });
    if (begun > 0 && begun === this.finished) warnOfCrash(cause);
    return unstarted;
  }

  /** The jobs that have started and not replied. */
  private started(): Job[] {
    return this.jobs.filter((job, index) => !job.settled && this.claims[index] === STARTED);
  }

  private fail(jobs: Job[], message: string, options?: ErrorOptions): void {
    for (const job of jobs) job.settle(false, new Error(message, options));
  }
}
