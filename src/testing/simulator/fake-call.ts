// One call of a declared fake. It has two moments: the effect, when the user's function runs, and the
// reply, when the promise settles. Each comes at once or as a task of its own, as the schedule says.

import type { CallSite } from "../../trace/call-site.js";
import { preview } from "../../trace/preview.js";
import type { Delay } from "../../trace/recorder.js";
import type { TraceEvent } from "../../trace/trace.js";
import { FAILS_AFTER, FAILS_BEFORE } from "./core/choices.js";
import type { Execution } from "./core/execution.js";
import type { Task } from "./core/run-queue.js";
import { gate, Native, subscribe, unseen } from "./host/native-promise.js";
import type { TestClock } from "./platform/test-clock.js";
import type { PromiseInfo } from "./promises/promise-info.js";

export interface FakeRules {
  readonly name: string;
  readonly upTo: number;
  readonly fails: (() => unknown) | undefined;
}

/** Calls whose effects keep their order, and so do their replies. A call that is not ordered has its own. */
export class Connection {
  /** These two name FIFOs of the run queue. */
  readonly effect = {};
  readonly reply = {};
  /** The calls whose replies are not yet on their way, oldest first. */
  readonly unanswered: FakeCall[] = [];
}

/** Stands for whatever the fakes read and write. */
const STATE = { kind: "fakes" };

export class FakeCall {
  private readonly promise: Promise<unknown>;
  private readonly info: PromiseInfo;
  private readonly site: CallSite | undefined;
  private readonly deadline: number;
  /** As a trace shows it. Undefined where places are not kept. */
  private readonly label: string | undefined;
  private lastEvent: TraceEvent | undefined = undefined;
  /** The delay that the next event ends. */
  private delay: Delay | undefined = undefined;
  private resolve!: (value: unknown) => void;
  private reject!: (error: unknown) => void;
  /** Settles the promise. Undefined until the outcome is known. */
  private settle: (() => void) | undefined = undefined;
  /** The moment that waits in the run queue. */
  private task: Task | undefined = undefined;
  /** A test has advanced its fake clock past the deadline. */
  private isOverdue = false;

  constructor(
    private readonly run: Execution & { readonly testClock: TestClock },
    private readonly rules: FakeRules,
    private readonly connection: Connection,
    args: unknown[],
  ) {
    const { clock, context, recorder } = run;
    this.promise = unseen(() => new Native((...both) => ([this.resolve, this.reject] = both)));
    this.site = context.here();
    this.info = Object.assign(context.capture(this.promise)!, {
      role: "declared" as const,
      site: this.site,
    });
    this.deadline = clock.elapsed + rules.upTo;
    this.label =
      recorder.places === "all"
        ? `${rules.name}(${args.map((arg) => preview(arg)).join(", ")})`
        : undefined;
  }

  make(effect: () => unknown): Promise<unknown> {
    const { assumed, choices, testClock } = this.run;
    const { fails, upTo } = this.rules;
    const stopWatching = testClock.afterAdvance(upTo, () => this.hurry());
    const answer = (settle: () => void) => this.answer(() => (stopWatching?.(), settle()));
    assumed.add("upTo");
    if (!fails) assumed.add("failures");
    const failure = fails ? choices.pick(3, "failure") : 0;
    this.connection.unanswered.push(this);

    const takeEffect = () => {
      this.run.observer?.touch(STATE, "write");
      this.note(failure === FAILS_BEFORE ? "refused" : "effect");
      if (failure !== FAILS_BEFORE) whenSettled(effect, end);
      else end(undefined, true);
    };
    const end = (outcome: unknown, isError: boolean) => {
      if (failure === FAILS_AFTER) this.note("lost");
      if (failure) whenSettled(fails!, (error) => answer(() => this.reject(error)));
      else answer(() => (isError ? this.reject : this.resolve)(outcome));
    };

    if (this.isLate("effect")) {
      this.note("call");
      this.postpone("effect", gate(takeEffect)[1]);
    } else {
      takeEffect();
    }
    return this.promise;
  }

  private answer(settle: () => void): void {
    this.settle = settle;
    const { unanswered } = this.connection;
    while (unanswered[0]?.settle) unanswered.shift()!.reply();
  }

  /** In a busy run it is always late, so that a loop which polls a fake lets time pass. */
  private reply(): void {
    if (!this.isLate("reply") && this.run.cpu.mayGoOn()) return this.settle!();
    this.postpone("reply", () => (this.note("reply"), this.settle!()));
  }

  private isLate(moment: "effect" | "reply"): boolean {
    const { choices, queue } = this.run;
    if (this.isOverdue) return false;
    return queue.hasFifo(this.connection[moment]) || choices.pick(2, moment) === 1;
  }

  private hurry(): void {
    this.isOverdue = true;
    if (!this.task) return;
    this.task.cancelled = true;
    this.task.run();
  }

  private postpone(moment: "effect" | "reply", action: () => void): void {
    const { queue, recorder } = this.run;
    const { info, lastEvent, site } = this;
    if (lastEvent && !recorder.isClosed) {
      recorder.delays.push((this.delay = { kind: moment, began: lastEvent, isAwaited: true }));
    }
    this.task = queue.make(moment, () => ((this.task = undefined), action()), info.goroutine);
    queue.push(
      Object.assign(this.task, { site, owner: info, fifo: this.connection[moment] }),
      this.deadline,
    );
  }

  private note(action: string): void {
    const { recorder } = this.run;
    if (this.label === undefined || recorder.isClosed) return;
    const lane = this.lastEvent ?? recorder.laneOf(this.info.goroutine);
    this.lastEvent = Object.assign(recorder.resume(lane, this.site, action), { value: this.label });
    if (this.delay) this.delay.ended = this.lastEvent;
    this.delay = undefined;
  }
}

/** Calls `fn`, and tells of its outcome: at once, unless that is a promise. */
function whenSettled(fn: () => unknown, tell: (outcome: unknown, isError: boolean) => void): void {
  let result: unknown;
  try {
    result = fn();
  } catch (error) {
    return tell(error, true);
  }
  if (unseen(() => typeof (result as PromiseLike<unknown> | undefined)?.then !== "function")) {
    return tell(result, false);
  }
  const promise = unseen(() => Native.resolve(result));
  void subscribe(
    promise,
    (value) => tell(value, false),
    (error) => tell(error, true),
  );
}
