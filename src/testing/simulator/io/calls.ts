// Real I/O that the program has declared. A call is two tasks: the request, and then the result. The
// simulation makes one request at a time, and waits for its reply with the clock stopped. So the
// schedule decides the order in which the server sees them, and the order in which the program hears
// back, and real timing decides neither. A call that the server keeps waiting is left until nothing
// else can run.

import type { Snapshot } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import type { Task } from "../core/run-queue.js";
import { gate, subscribe } from "../host/native-promise.js";
import { Bell, real } from "../host/real.js";
import { realTurns } from "../host/turns.js";
import type { Armed, TimerTasks } from "../platform/timer-tasks.js";
import type { PromiseInfo } from "../promises/promise-info.js";
import type { NodeWork } from "./node-work.js";
import { PooledConnections } from "./pooled-connections.js";
import type { Timeouts } from "./timeouts.js";

/** What a call is, as far as it is known. */
export interface Request {
  /** Calls with the same name take about as long, and block or not alike. */
  readonly name: string;
  /** The view that it goes through, whose requests keep their order, and the client behind that. */
  readonly view?: object;
  readonly client?: object;
  /** For a request that the simulation has read off a socket. */
  readonly packet?: {
    readonly sender: Snapshot;
    /** The FIFO of the connection's replies. */
    readonly replies: object;
    readonly isSetup: boolean;
    /** Asks the server whether it waits for a lock. Resolves to undefined if that cannot be done. */
    readonly isBlocked: (() => Promise<boolean | undefined>) | undefined;
  };
}

export interface Call extends Request {
  readonly result: Task;
  /** The program made its promise, so it may hang on one of the program's plain timers. */
  readonly isOwn: boolean;
  hasReplied: boolean;
  /** The server itself has said so. */
  isBlocked?: boolean | undefined;
}

/** How long a replay gives a call that may just have been unblocked, before the next request races it. */
const HEAD_START_MS = 25;

const LONGEST_ASKED_MS = 5000;

const hasReplied = (call: Call) => call.hasReplied;

export class Calls {
  /** A call has been taken to be blocked. That is a guess, so the run may not replay. */
  hasGuessed = false;
  /** The clock has moved on a hasty guess, so a timeout may have fired that should not have. */
  hasRushed = false;
  readonly connections = new PooledConnections();
  /** The calls that have been made, and have not had their result queued. */
  open: Call[] = [];
  /** Those of them that are to be waited for now. */
  private due: Call[] = [];
  /** What the program has asked of the real world, to be done after the step. */
  private readonly outgoing: (() => void)[] = [];
  /** What the real world has asked of the program, to be done when a call is next waited for. */
  private readonly incoming: (() => void)[] = [];
  readonly bell = new Bell();

  constructor(
    private readonly run: Execution,
    private readonly timers: TimerTasks,
    private readonly work: NodeWork,
    private readonly timeouts: Timeouts,
  ) {}

  get isBusy(): boolean {
    return this.outgoing.length > 0 || this.due.length > 0;
  }

  /** Calls `work` on the real platform, when the schedule says. */
  call<T>(work: () => T | PromiseLike<T>, request: Request): Promise<T> {
    const { queue, assumed } = this.run;
    const [reply, send] = gate(work);
    const fifo = request.view ?? this;
    if (queue.hasFifo(fifo) && !request.packet) assumed.add("callOrder");
    const task = queue.make("request", () => {
      this.later(send);
      this.open.push(call);
      this.due.push(call);
    });
    const [call, promise] = this.expect<T>(reply, request, false);
    const { site, owner, isUrgent } = call.result;
    queue.push(Object.assign(task, { site, owner, fifo, isUrgent }));
    return promise;
  }

  /** The program has begun this itself. What it has set off for it moves to the real platform. */
  adopt<T>(reply: Promise<T>): Promise<T> {
    const { work } = this;
    const { context } = this.run;
    let first: PromiseInfo | undefined = context.snapshotOf(reply);
    if (first?.delayed) first.delayed.isHandled = true;
    while (first?.parent?.job === context.job) first = first.parent;
    if (first?.job === context.job) {
      for (const snapshot of context.created.slice(first.index)) snapshot.isOutside = true;
    }
    const [call, promise] = this.expect<T>(reply, { name: "a promise" }, true);
    this.open.push(call);
    // If it is on its way to a server, it needs nothing more of the program.
    if (work.socket?.job === context.job || this.due.length > 0) this.due.push(call);
    if (work.socket?.job === context.job) work.socket = undefined;
    return promise;
  }

  /** Does `action` outside the simulation, once the step is over. */
  later(action: () => void): void {
    this.outgoing.push(action);
  }

  /** Something real has happened outside any step, and `react` would let the program know. */
  admit(react: () => void): void {
    this.incoming.push(react);
    this.bell.ring();
  }

  /** Makes the requests of the last step, and waits for their replies. */
  async send(): Promise<void> {
    const { timeouts } = this;
    const { isReplay } = this.run;
    for (const action of this.outgoing.splice(0)) action();
    const began = real.now();
    const due = this.due.splice(0);
    const blocked = this.open.filter((call) => call.client && !due.includes(call));
    for (const call of [...due, ...blocked.filter(({ isBlocked }) => isBlocked)]) {
      if (await this.askAbout(call)) continue;
      const ms = began + timeouts.with([call.name], isReplay) - real.now();
      if (await this.bell.until(() => call.hasReplied, ms)) {
        timeouts.finished(call.name, real.now() - began);
        this.deliver([call]);
      } else {
        timeouts.learn([call.name], "blocks");
        this.hasGuessed = true;
      }
    }
    const isSettled = (call: Call) => call.hasReplied || call.isBlocked === true;
    if (isReplay) await this.bell.until(() => blocked.every(isSettled), HEAD_START_MS);
  }

  /** Waits until the call has replied, or its server says that it is blocked. Resolves to false if that cannot say. */
  private async askAbout(call: Call): Promise<boolean> {
    const ask = call.packet?.isBlocked;
    for (
      let ms = call.isBlocked ? 0 : 2;
      ask && ms < LONGEST_ASKED_MS && !this.bell.isClosed;
      ms = 2 * ms + 1
    ) {
      if (!(await this.bell.until(() => call.hasReplied, ms))) call.isBlocked = await ask();
      if (call.hasReplied) this.deliver([call]);
      if (call.hasReplied || call.isBlocked) return true;
      if (call.isBlocked === undefined) break;
    }
    return false;
  }

  /**
   * Waits for the calls that are open, for at most `ms`. Returns whether the program can now go on.
   * @param hasTimers The clock could move, if they were not waited for.
   */
  async gather(hasTimers: boolean, ms?: number): Promise<boolean> {
    const { isReplay, queue } = this.run;
    const { open, timeouts, work } = this;
    if (this.run.failure) {
      this.connections.recall((connection) => open.some(({ client }) => client === connection));
    }

    // Whoever holds that lock is asleep. Two blocked calls may be a deadlock that the server will break.
    if (hasTimers && open.length === 1 && open[0]!.isBlocked && !open[0]!.hasReplied) return false;

    const names = open.map(({ name }) => name);
    const patient = timeouts.with(names, isReplay);
    // Only a client's call is ever given up on. Any other may be a long job.
    const mayGiveUp = ms === undefined && open.every(({ client }) => client);
    const limit = mayGiveUp ? timeouts.atRest(names, isReplay, hasTimers) : (ms ?? Infinity);
    const lent = this.lendable();
    const lentMs = lent?.timer.delay ?? Infinity;
    const isComplete = () => open.every(hasReplied);
    const hasNews = () => this.incoming.length > 0 || open.some(hasReplied);

    // Whatever ends together is delivered together, so that the schedule decides its order.
    if (await this.bell.until(lentMs <= patient ? isComplete : hasNews, Math.min(limit, lentMs))) {
      if (!(await this.bell.until(isComplete, patient))) timeouts.learn(names, "blocks");
      this.deliver(open.filter(hasReplied));
    } else if (lent && lentMs <= limit && !this.bell.isClosed) {
      lent.cancel!();
      queue.push(Object.assign(lent.task, { cancelled: false }));
    } else {
      if (mayGiveUp) timeouts.learn(names, hasTimers ? "outlastsClock" : "sticks");
      this.hasRushed ||= mayGiveUp && !isReplay && limit === patient;
      return false;
    }
    await realTurns();
    if (this.open.length === 0 && open.some(({ isOwn }) => isOwn)) work.socket = undefined;
    return true;
  }

  /** The stopped clock would never fire a plain timer that a call hangs on, so real time does. */
  private lendable(): Armed | undefined {
    const owners = this.open.flatMap(({ isOwn, result }) => (isOwn ? [result] : []));
    const isSuspect = ({ timer, task }: Armed) =>
      timer.delay !== undefined &&
      owners.some(({ goroutine, madeIn }) => goroutine === task.goroutine && madeIn <= task.madeIn);
    const suspects = [...this.timers.armed.values()].filter(isSuspect);
    return suspects.sort((a, b) => a.timer.delay! - b.timer.delay!)[0];
  }

  private expect<T>(reply: Promise<unknown>, request: Request, isOwn: boolean): [Call, Promise<T>] {
    const { context, queue, recorder, assumed } = this.run;
    assumed.add("external");
    let settle!: [(value: unknown) => void, (error: unknown) => void];
    const promise = new Promise<T>((...both) => (settle = both as typeof settle));
    const snapshot = context.captureWait(promise)!;

    const { packet } = request;
    const site = context.here();
    const end = packet ? () => {} : recorder.delay(context.goroutine, site, "result");
    let tell: () => void;
    const result = Object.assign(
      queue.make("result", () => (end(), tell())),
      {
        site,
        owner: packet?.sender ?? snapshot,
        fifo: packet?.replies,
        isUrgent: packet?.isSetup ?? false,
      },
    );
    const call = { ...request, result, isOwn, hasReplied: false };
    const replied = (how: (outcome: unknown) => void) => (outcome: unknown) => {
      tell = () => how(outcome);
      call.hasReplied = true;
      this.bell.ring();
      // One that ends in the step that began it owes nothing to real timing, and need not wait for the rest.
      if (context.inStep && context.step === snapshot.step) this.later(() => this.deliver([call]));
    };
    void subscribe(reply, replied(settle[0]), replied(settle[1]));
    return [call, promise];
  }

  /** Lets the program know what has happened outside its steps. */
  letIn(): void {
    for (const react of this.incoming.splice(0)) react();
  }

  private deliver(calls: Call[]): void {
    this.letIn();
    for (const call of calls) if (this.open.includes(call)) this.run.queue.push(call.result);
    this.open = this.open.filter((call) => !calls.includes(call));
  }
}
