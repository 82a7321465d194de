// Everything that a run leaves to its schedule, and what a search is told in return.

import type { Access, Subject } from "../../../runtime/scheduler.js";
import type { Wait } from "../../../runtime/wait.js";
import type { CallSite } from "../../../trace/call-site.js";
import type { Goroutine, Recorder } from "../../../trace/recorder.js";
import type { AsyncContext } from "./async-context.js";
import type { Phase } from "./limits.js";
import type { RunQueue, Task } from "./run-queue.js";
import { type Schedule, SEED_MARK } from "./schedule.js";

/** What a choice decides. */
export type About =
  /** What runs next. */
  | "task"
  /** Whether an undeclared fake goes on at once (0), or is delayed (1). */
  | "fake"
  /** The same, for the two moments of a declared fake's call. */
  | "effect"
  | "reply"
  /** Whether that call goes well (0), or else `FAILS_BEFORE` its effect or `FAILS_AFTER` it. */
  | "failure"
  /** Which ready case of a select wins. */
  | "case"
  /** What `choose` returns. */
  | "choice"
  /** The same as "fake", for one that gochan itself awaits, such as the function of a `withLock`. */
  | "given"
  /** Whether goroutines go on at once in this run, as on the real event loop. See `NATIVE`. */
  | "order"
  /** The seed of the random numbers. It has no position among the others. */
  | "seed";

/** A search of every schedule leaves these at 0, and says so in `assumes`. */
const SAMPLED = new Set<About>(["given", "order"]);

/** Of the `ORDERS` answers to "order", this one means the event loop's own. The rest mean steps. */
export const NATIVE = 1;
export const ORDERS = 8;
export const [FAILS_BEFORE, FAILS_AFTER] = [1, 2];

/** The tasks that could run next. */
export type Options = Pick<RunQueue, "option">;

/** Makes a run's choices. */
export interface Chooser {
  /** Returns a number below `count`. */
  pick(count: number, about: About, options: Options): number;
  readonly observer?: StepObserver;
  /** The run notes all that it takes for granted, which is slower. */
  readonly isAudited?: boolean;
  /** The program is one of gochan's own, whose code is to count as the user's. */
  readonly isSelfCheck?: boolean;
}

/** The same chooser, but with `answer` for every choice of one kind. */
export function fixing(about: About, answer: number, chooser: Chooser): Chooser {
  return {
    ...chooser,
    pick(count, kind, options) {
      if (kind === about && about === "seed") return answer;
      const choice = chooser.pick(count, kind, options);
      return kind === about ? answer : choice;
    },
  };
}

/** Hears what each step touches, for a search that leaves out steps which commute. */
export interface StepObserver {
  /**
   * @param position Where the step's choices begin in the schedule.
   * @param isIrregular Its options depend on the platform's queues or a lag.
   */
  begin(task: Task, options: number[], position: number, isIrregular: boolean): void;
  /** All the steps so far had to run before any that follow. */
  barrier(): void;
  touch(subject: object, access: Access, whole?: Subject): void;
  record(action: string, subject: Subject, value: unknown, by: Wait | undefined): void;
  block(wait: Wait): void;
  wake(wait: Wait): void;
  /** That step used a plain promise that other steps use too. */
  shared(step: number): void;
  /** `AbortSignal.any` was called. */
  followed(signals: Iterable<AbortSignal>): void;
}

/** A choice, with what it takes to put it in words. */
export interface Decision {
  readonly about: About;
  readonly count: number;
  readonly choice: number;
  readonly goroutine: Goroutine;
  readonly site: CallSite | undefined;
  /** How many events the trace had. */
  readonly events: number;
  /** For "task": the one that was taken, and the one that the event loop would have. */
  readonly tasks: [taken: Task, usual: Task] | undefined;
}

interface Run {
  readonly phase: Phase;
  readonly isReplay: boolean;
  readonly chooser: Chooser;
  readonly queue: RunQueue;
  readonly context: AsyncContext;
  readonly recorder: Recorder;
}

export class Choices {
  readonly made: number[] = [];
  /** How many options a search of every schedule has to try at each. */
  readonly widths: number[] = [];
  /** In a replay: each that was not 0. */
  readonly decisions: Decision[] = [];

  seed = 0;

  constructor(private readonly run: Run) {}

  /** What replays the run. */
  get schedule(): Schedule {
    return this.seed > 0 ? [SEED_MARK + this.seed, ...this.made] : this.made;
  }

  pick(count: number, about: About): number {
    const { phase, isReplay, chooser, queue } = this.run;
    if (count === 1 || phase !== "running") return 0;
    const choice = chooser.pick(count, about, queue);
    if (isReplay && choice > 0) this.note(about, count, choice);
    if (about === "seed") return (this.seed = choice);
    this.made.push(choice);
    this.widths.push(SAMPLED.has(about) ? 1 : count);
    return choice;
  }

  /** The choice at `position` has turned out to be none. */
  withdraw(position: number): void {
    this.made[position] = 0;
    this.widths[position] = 1;
  }

  private note(about: About, count: number, choice: number): void {
    const { context, queue, recorder } = this.run;
    const tasks: Decision["tasks"] =
      about === "task" ? [queue.option(choice), queue.option(0)] : undefined;
    const [goroutine, site] = [context.goroutine, tasks ? undefined : context.here()];
    this.decisions.push({ about, count, choice, goroutine, site, events: recorder.steps, tasks });
  }
}
