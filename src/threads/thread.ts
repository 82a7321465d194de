import { MessageChannel, receiveMessageOnPort, type Worker } from "node:worker_threads";
import { nextTurn } from "../runtime/event-loop.js";
import { hostClock } from "../runtime/host-clock.js";
import { toError } from "../split/to-error.js";
import { DeadlineExceededError } from "../sync/index.js";
import type { Job } from "./job.js";
import { writeOutput } from "./output.js";
import { isPrimitive } from "./packing.js";
import { unpack } from "./parcel.js";
import { type Batch, LISTENING, move, type Reply, type Setup } from "./protocol.js";

export const LARGEST_BATCH = 1024;

export interface Owner {
  /** The thread has loaded the module, or has finished a batch. */
  onIdle(thread: Thread): void;
  /** `unstarted` can run elsewhere. `failure` is given if the thread failed before its first job. */
  onEnd(thread: Thread, unstarted: Job[], failure: Error | undefined): void;
}

/** One worker thread, and the batch of jobs that it was last sent. */
export class Thread {
  state: "cold" | "loading" | "idle" | "busy" | "ended" = "cold";
  hasTeardown = false;
  sentAt = 0;
  /** How many jobs of the batch have replied, and how many have yet to. */
  answered = 0;
  pending = 0;
  /** The batch, with a gap for each job that has replied or has been taken back. */
  private jobs: (Job | undefined)[] = [];
  private hasServed = false;
  private isListening = false;
  private module: Pick<Setup, "url" | "name"> | undefined = undefined;
  private cursor = 0;
  private number = 0;
  private stopTimer: (() => void) | undefined = undefined;
  private readonly cells = new Int32Array(new SharedArrayBuffer(4 * LARGEST_BATCH));
  private readonly channel = new MessageChannel();

  constructor(
    private readonly worker: Worker,
    private readonly owner: Owner,
  ) {
    this.channel.port1
      .on("messageerror", (error) => this.unreadable(error))
      .on("message", (reply: Reply) => {
        this.receive(reply);
        if (this.pending > 0) this.drain();
      })
      .unref();
    const onMessage = (message: unknown) => {
      if (message !== LISTENING) return;
      worker.off("message", onMessage);
      this.isListening = true;
      this.sendSetup();
    };
    worker
      .on("message", onMessage)
      .on("error", (error) => this.crashed(error))
      .on("exit", (code) => this.crashed(new Error(`worker exited with code: ${code}`)))
      .unref();
  }

  get hasLoaded(): boolean {
    return this.state === "idle" || this.state === "busy";
  }

  load(module: Pick<Setup, "url" | "name">): void {
    this.state = "loading";
    this.module = module;
    this.worker.ref();
    this.sendSetup();
  }

  run(jobs: Job[]): void {
    const { kind, moved } = jobs[0]!;
    this.number = (this.number % 2 ** 30) + 1;
    const batch: Batch = [
      this.number,
      kind,
      jobs.some((job) => job.timeout < Infinity || job.onStart),
    ];
    jobs.forEach((job, index) => {
      job.thread = this;
      job.index = index;
      Atomics.store(this.cells, index, this.number);
      batch.push(job.parcel);
    });
    this.state = "busy";
    this.jobs = jobs;
    this.pending = jobs.length;
    this.answered = this.cursor = 0;
    this.sentAt = performance.now();
    this.worker.ref();
    try {
      this.channel.port1.postMessage(batch, moved);
    } catch (error) {
      // A port that was to be transferred can close while its job is queued.
      for (const job of this.takeBack(0)) job.settle(false, error);
    }
  }

  /** Tells a stream, which waits at a `yield`, to go on or to end. */
  askForMore(more: boolean): void {
    this.channel.port1.postMessage(more);
  }

  /** Returns whether the job had not started, and now never will here. */
  withdraw(job: Job): boolean {
    if (!move(this.cells, job.index, this.number, 0)) return false;
    this.release(job);
    return true;
  }

  /** Takes back the unstarted jobs from `first` on, and returns them last to first. */
  takeBack(first: number): Job[] {
    const jobs = this.jobs.slice(first).reverse();
    return jobs.filter((job): job is Job => job !== undefined && this.withdraw(job));
  }

  /** Ends the thread if it is running `job`, which fails with `error`. */
  interrupt(job: Job, error?: Error): void {
    if (move(this.cells, job.index, -this.number, 0)) void this.end(error);
  }

  /** Ends the thread whatever it is doing. A job that it is running fails with `error`. */
  async end(error?: Error, failure?: Error): Promise<void> {
    if (this.state === "ended") return;
    this.state = "ended";
    const unstarted = this.takeBack(0);
    this.drain();
    this.channel.port1.close();
    if (this.pending > 0) this.answer(false, error);
    this.owner.onEnd(this, unstarted, this.hasServed ? undefined : failure);
    await this.worker.terminate();
  }

  private sendSetup(): void {
    if (!this.module || !this.isListening || this.state === "ended") return;
    const port = this.channel.port2;
    this.worker.postMessage({ ...this.module, cells: this.cells, port } satisfies Setup, [port]);
  }

  private crashed(cause: unknown): void {
    this.drain();
    if (this.state === "ended") return;
    const { message } = toError(cause);
    const error = new Error(`the thread ended before it finished this job: ${message}`, { cause });
    const job = this.current();
    const started = job && Atomics.load(this.cells, job.index) !== this.number;
    // Reading a batch can use up a thread's memory before any job has started.
    const hadNoRoom =
      job && !started && (cause as { code?: string }).code === "ERR_WORKER_OUT_OF_MEMORY";
    if (started || job?.cannotMove || (hadNoRoom && job.isSuspect)) {
      this.answer(false, error);
    } else if (hadNoRoom) {
      this.hasServed = true;
      for (const each of this.jobs) if (each) each.isSuspect = true;
    } else if (this.hasLoaded) {
      process.emitWarning(`a ThreadPool thread crashed between jobs: ${message}`);
    }
    void this.end(error, this.state === "cold" ? undefined : error);
  }

  /** Asking for a message costs much less than being told of one, so each event takes them all. */
  private drain(): void {
    for (;;) {
      let next;
      try {
        next = receiveMessageOnPort(this.channel.port1);
      } catch (error) {
        this.unreadable(error);
        continue;
      }
      if (!next) return;
      this.receive(next.message as Reply);
    }
  }

  private receive(reply: Reply): void {
    if (isPrimitive(reply) || Array.isArray(reply)) this.answer(true, unpack(reply));
    else if ("thrown" in reply) this.answer(false, unpack(reply.thrown));
    else if ("yielded" in reply) this.current()?.onYield?.(unpack(reply.yielded));
    else if ("started" in reply) this.startTimer(this.current());
    else if ("unloadable" in reply) void this.end(undefined, unpack(reply.unloadable) as Error);
    else if ("loaded" in reply) {
      this.hasTeardown = reply.hasTeardown;
      this.rest();
    } else writeOutput(reply, nextTurn);
  }

  private unreadable(cause: unknown): void {
    const error = new Error("this job's result could not be read", { cause });
    if (this.current()?.kind === "stream") this.current()!.settle(false, error);
    else this.answer(false, error);
  }

  private startTimer(job: Job | undefined): void {
    job?.start();
    if (!job || job.timeout === Infinity) return;
    const expire = () => this.interrupt(job, new DeadlineExceededError(job.timeout));
    this.stopTimer = hostClock.alarm(job.timeout, expire);
  }

  /** The job that the replies are now about. */
  private current(): Job | undefined {
    while (this.pending > 0 && !this.jobs[this.cursor]) this.cursor++;
    return this.jobs[this.cursor];
  }

  private answer(ok: boolean, outcome: unknown): void {
    const job = this.current();
    if (!job) return;
    this.hasServed = true;
    this.answered++;
    this.stopTimer?.();
    this.stopTimer = undefined;
    job.settle(ok, outcome);
    this.release(job);
  }

  private release(job: Job): void {
    this.jobs[job.index] = job.thread = undefined;
    if (--this.pending === 0) this.rest();
  }

  /** An idle thread does not hold the process open. */
  private rest(): void {
    if (this.state === "ended") return;
    this.state = "idle";
    this.worker.unref();
    this.owner.onIdle(this);
  }
}
