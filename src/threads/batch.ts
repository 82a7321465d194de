import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { hostClock } from "../runtime/host-clock.js";
import { nextTurn } from "../runtime/event-loop.js";
import { DeadlineExceededError } from "../sync/index.js";
import type { Job } from "./job.js";
import { writeOutput } from "./output.js";
import { isPrimitive } from "./packing.js";
import { unpack } from "./parcel.js";
import { ENDED, move, type Reply, STARTED, TAKEN_BACK, WAITING } from "./protocol.js";
import { messageOf, type Threads, warnOfCrash } from "./threads.js";

/** Jobs sent to a thread in one message. The pool can take back those that it has not started. */
export class Batch {
  readonly sentAt = performance.now();
  /** How many jobs have replied. */
  finished = 0;
  private cursor = 0;
  private readonly states: Int32Array;
  private readonly termination = new AbortController();
  private replies!: MessagePort;
  private death: { cause: unknown } | undefined = undefined;
  private stopTimer: (() => void) | undefined = undefined;

  constructor(private readonly jobs: Job[]) {
    this.states = new Int32Array(new SharedArrayBuffer(4 * jobs.length));
    jobs.forEach((job, index) => {
      job.batch = this;
      job.index = index;
    });
  }

  /** Resolves when the thread has finished the batch, or has died. */
  async run(threads: Threads): Promise<void> {
    const { port1, port2: port } = new MessageChannel();
    this.replies = port1
      .on("messageerror", (error) => this.unreadable(error))
      .on("message", (reply: Reply) => {
        this.receive(reply);
        this.drain();
      });

    const { kind, moved = [] } = this.jobs[0]!;
    const jobs = this.jobs.map((job) => job.parcel);
    const timed = this.jobs.some((job) => job.timeout < Infinity);
    await threads
      .run({ kind, jobs, timed, states: this.states, port }, moved, this.termination.signal)
      .catch((cause: unknown) => (this.death = { cause }));
  }

  /** Takes the last replies. If the thread died, returns the jobs that can still run on another. */
  finish(): Job[] {
    this.drain();
    this.stopTimer?.();
    this.replies.close();
    const unstarted = this.death ? this.salvage(this.death.cause) : [];
    // The port keeps this batch until a full collection, and should not keep the jobs that long.
    this.jobs.length = 0;
    return unstarted;
  }

  /** Returns whether the job had not started, and now never will here. */
  withdraw(index: number): boolean {
    return move(this.states, index, WAITING, TAKEN_BACK);
  }

  /** Takes back the unstarted jobs from `first` on, and returns them last to first. */
  takeBack(first: number): Job[] {
    const taken: Job[] = [];
    for (let index = this.jobs.length - 1; index >= first; index--) {
      if (this.withdraw(index)) taken.push(this.jobs[index]!);
    }
    return taken;
  }

  /** Ends the thread if it is running that job, and returns whether it was. */
  terminate(index: number): boolean {
    if (!move(this.states, index, STARTED, ENDED)) return false;
    this.drain();
    this.termination.abort();
    return true;
  }

  /** Ends the thread whatever it is doing. Returns the unfinished jobs, for the caller to settle. */
  destroy(): Job[] {
    const unstarted = this.takeBack(0).reverse();
    this.drain();
    this.termination.abort();
    return [...this.unanswered(), ...unstarted];
  }

  /** Tells a stream, which waits at a `yield`, to go on or to end. */
  askForMore(more: boolean): void {
    this.replies.postMessage(more);
  }

  /** Asking for a message costs much less than being told of one, so each event takes them all. */
  private drain(): void {
    for (;;) {
      let next;
      try {
        next = receiveMessageOnPort(this.replies);
      } catch (error) {
        this.unreadable(error);
        continue;
      }
      if (!next) return;
      this.receive(next.message as Reply);
    }
  }

  private receive(reply: Reply): void {
    if (isPrimitive(reply) || Array.isArray(reply)) this.answered().settle(true, unpack(reply));
    else if ("thrown" in reply) this.answered().settle(false, unpack(reply.thrown));
    else if ("yielded" in reply) this.current().onYield?.(unpack(reply.yielded));
    else if ("started" in reply) this.startTimer();
    else writeOutput(reply, nextTurn);
  }

  private unreadable(cause: unknown): void {
    const job = this.current().kind === "stream" ? this.current() : this.answered();
    job.settle(false, new Error("this job's result could not be read", { cause }));
  }

  private startTimer(): void {
    const job = this.current();
    const index = this.cursor;
    if (job.timeout === Infinity) return;
    this.stopTimer = hostClock.alarm(job.timeout, () => {
      if (this.terminate(index)) job.settle(false, new DeadlineExceededError(job.timeout));
    });
  }

  /** The job that the replies are now about. */
  private current(): Job {
    while (Atomics.load(this.states, this.cursor) === TAKEN_BACK) this.cursor++;
    return this.jobs[this.cursor]!;
  }

  private answered(): Job {
    const job = this.current();
    this.cursor++;
    this.finished++;
    this.stopTimer?.();
    this.stopTimer = undefined;
    return job;
  }

  /** Once the rest are taken back: the job that has started and not replied, if there is one. */
  private unanswered(): Job[] {
    return this.jobs.filter(
      (_, index) => index >= this.cursor && this.states[index] !== TAKEN_BACK,
    );
  }

  private salvage(cause: unknown): Job[] {
    const unstarted = this.takeBack(0);
    if (this.termination.signal.aborted) return unstarted;

    const running = this.unanswered();
    const began = running.length + this.finished > 0;
    // A thread can die before any job by bad luck, or because loading the module kills it. What
    // was transferred to it is gone either way.
    const lost = began ? running : unstarted.filter((job) => job.moved || ++job.falseStarts > 1);

    const message = `the thread ended before it finished this job: ${messageOf(cause)}`;
    for (const job of lost) job.settle(false, new Error(message, { cause }));
    if (began && lost.length === 0) warnOfCrash(cause);
    return unstarted;
  }
}
