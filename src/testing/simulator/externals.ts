// Real I/O that the program has declared. A call is two tasks: the request, and then the result. The
// simulation makes one request at a time, and waits for its reply with the clock stopped. So the
// schedule decides the order in which the server sees them, and the order in which the program hears
// back, and real timing decides neither. A call that the server keeps waiting is left until nothing
// else can run.

import type { Recorder } from "../../trace/recorder.js";
import type { Assumption } from "./assumptions.js";
import type { Lineage } from "./lineage.js";
import { Loans } from "./loans.js";
import type { NodeWork } from "./node-work.js";
import type { Patience } from "./patience.js";
import { gate, subscribe } from "./platform/promises.js";
import { Bell, real } from "./platform/real.js";
import { realTurns } from "./platform/turns.js";
import type { RunQueue, Task } from "./run-queue.js";
import type { Armed, Timers } from "./timers.js";

export interface ExternalsParts {
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly timers: Timers;
  readonly work: NodeWork;
  readonly recorder: Recorder;
  readonly patience: Patience;
  readonly assumed: Set<Assumption>;
  readonly isCareful: boolean;
}

/** What a call is, as far as it is known. */
export interface Request {
  /** Calls with the same name take about as long, and block or not alike. */
  readonly name: string;
  /** The view that it goes through, whose requests keep their order, and the client behind that. */
  readonly view?: object;
  readonly client?: object;
}

interface Call extends Request {
  readonly result: Task;
  /** The program made its promise, so it may hang on one of the program's plain timers. */
  readonly isOwn: boolean;
  hasReplied: boolean;
}

/** How long a replay gives a call that may just have been unblocked, before the next request races it. */
const HEAD_START_MS = 25;
/** How long a program that polls is made to wait for a call that is known to be slow. */
export const GLANCE_MS = 10;

const hasReplied = (call: Call) => call.hasReplied;

export class Externals {
  /** A call has been taken to be blocked. That is a guess, so the run may not replay. */
  hasGuessed = false;
  /** The clock has moved on a hasty guess, so a timeout may have fired that should not have. */
  hasRushed = false;
  readonly loans = new Loans();
  /** The calls that have been made, and have not had their result queued. */
  open: Call[] = [];
  /** Those of them that are to be waited for now. */
  private due: Call[] = [];
  /** What the program has asked of the real world, to be done after the step. */
  private readonly outgoing: (() => void)[] = [];
  /** What the real world has asked of the program, to be done when a call is next waited for. */
  private readonly incoming: (() => void)[] = [];
  private readonly bell = new Bell();

  constructor(private readonly parts: ExternalsParts) {}

  get isBusy(): boolean {
    return this.outgoing.length > 0 || this.due.length > 0;
  }

  /** Calls `work` on the real platform, when the schedule says. */
  call<T>(work: () => T | PromiseLike<T>, request: Request): Promise<T> {
    const { queue, assumed } = this.parts;
    const [reply, send] = gate(work);
    const lane = request.view ?? this;
    if (queue.hasLane(lane)) assumed.add("callOrder");
    const task = queue.make("request", () => {
      this.later(send);
      this.open.push(call);
      this.due.push(call);
    });
    const [call, promise] = this.expect<T>(reply, request, false);
    const { site, owner } = call.result;
    queue.push(Object.assign(task, { site, owner, lane }));
    return promise;
  }

  /** The program has begun this itself. What it has set off for it moves to the real platform. */
  adopt<T>(reply: Promise<T>): Promise<T> {
    const { lineage, work } = this.parts;
    let first = lineage.originOf(reply);
    if (first?.hold) first.hold.isHandled = true;
    while (first?.parent?.job === lineage.job) first = first.parent;
    if (first?.job === lineage.job) {
      for (const origin of lineage.born.slice(first.index)) origin.isOutside = true;
    }
    const [call, promise] = this.expect<T>(reply, { name: "a promise" }, true);
    this.open.push(call);
    // If it is on its way to a server, it needs nothing more of the program.
    if (work.socket?.job === lineage.job || this.due.length > 0) this.due.push(call);
    if (work.socket?.job === lineage.job) work.socket = undefined;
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
    const { patience, isCareful } = this.parts;
    for (const action of this.outgoing.splice(0)) action();
    const began = real.now();
    const due = this.due.splice(0);
    const blocked = this.open.filter((call) => call.client && !due.includes(call));
    for (const call of due) {
      const ms = began + patience.with([call.name], isCareful) - real.now();
      if (await this.bell.until(() => call.hasReplied, ms)) {
        patience.finished(call.name, real.now() - began);
        this.deliver([call]);
      } else {
        patience.learn([call.name], "blocks");
        this.hasGuessed = true;
      }
    }
    if (isCareful) await this.bell.until(() => blocked.every(hasReplied), HEAD_START_MS);
  }

  /**
   * Waits for the calls that are open, for at most `ms`. Returns whether the program can now go on.
   * @param hasTimers The clock could move, if they were not waited for.
   */
  async gather(hasTimers: boolean, ms?: number): Promise<boolean> {
    const { patience, isCareful, queue, work } = this.parts;
    const { open } = this;
    this.loans.recall((connection) => open.some(({ client }) => client === connection));

    const names = open.map(({ name }) => name);
    const patient = patience.with(names, isCareful);
    // Only a client's call is ever given up on. Any other may be a long job.
    const mayGiveUp = ms === undefined && open.every(({ client }) => client);
    const limit = mayGiveUp ? patience.atRest(names, isCareful, hasTimers) : (ms ?? Infinity);
    const lent = this.lendable();
    const lentMs = lent?.timer.delay ?? Infinity;
    const isComplete = () => open.every(hasReplied);
    const hasNews = () => this.incoming.length > 0 || open.some(hasReplied);

    // Whatever ends together is delivered together, so that the schedule decides its order.
    if (await this.bell.until(lentMs <= patient ? isComplete : hasNews, Math.min(limit, lentMs))) {
      if (!(await this.bell.until(isComplete, patient))) patience.learn(names, "blocks");
      this.deliver(open.filter(hasReplied));
    } else if (lent && lentMs <= limit) {
      lent.cancel!();
      queue.push(Object.assign(lent.task, { cancelled: false }));
    } else {
      if (mayGiveUp) patience.learn(names, hasTimers ? "outlastsClock" : "sticks");
      this.hasRushed ||= mayGiveUp && !isCareful && limit === patient;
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
    const suspects = [...this.parts.timers.armed.values()].filter(isSuspect);
    return suspects.sort((a, b) => a.timer.delay! - b.timer.delay!)[0];
  }

  private expect<T>(reply: Promise<unknown>, request: Request, isOwn: boolean): [Call, Promise<T>] {
    const { lineage, queue, recorder, assumed } = this.parts;
    assumed.add("external");
    let settle!: [(value: unknown) => void, (error: unknown) => void];
    const promise = new Promise<T>((...both) => (settle = both as typeof settle));
    const origin = lineage.originOf(promise) ?? lineage.stamp(promise)!;
    origin.role = "wait";

    const site = lineage.here();
    const end = recorder.delay(lineage.goroutine, site, "result");
    let tell: () => void;
    const result = Object.assign(
      queue.make("result", () => (end(), tell())),
      { site, owner: origin },
    );
    const call = { ...request, result, isOwn, hasReplied: false };
    const replied = (how: (outcome: unknown) => void) => (outcome: unknown) => {
      tell = () => how(outcome);
      call.hasReplied = true;
      this.bell.ring();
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
    for (const { result } of calls) this.parts.queue.push(result);
    this.open = this.open.filter((call) => !calls.includes(call));
  }
}
