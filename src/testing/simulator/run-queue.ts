// What could run next. The schedule may pick any task, within the orders that the platform guarantees:
//
// 1. The tasks of one lane run in order. There is a lane for each promise, for the timers of each
//    delay, for immediates, for ticks, and for `queueMicrotask`.
// 2. No timer or immediate comes between a callback and what that callback has resolved or queued.
// 3. An immediate also waits for every goroutine that can run, unless there is a lag.

import type { Wait } from "../../runtime/wait.js";
import type { CallSite } from "../../trace/call-site.js";
import type { Goroutine } from "../../trace/recorder.js";

export type Kind =
  /** A goroutine starts, or goes on after an operation or an `await` that may take any time. */
  | "ordinary"
  /** It goes on because another step has settled the promise that it awaits. */
  | "prompt"
  /** It goes on after `gosched`. */
  | "yield"
  /** It gets the result of real I/O. */
  | "result"
  /** One of gochan's timers fires. */
  | "alarm"
  /** One of the platform's callbacks runs. */
  | "microtask"
  | "tick"
  | "timer"
  | "immediate"
  /** No code runs: time passes, or real I/O finishes. */
  | "lapse"
  | "gather";

export interface Task {
  /** Counts up. Runs that have made the same choices so far agree on it. */
  readonly id: number;
  readonly kind: Kind;
  readonly goroutine: Goroutine;
  readonly run: () => void;
  /** Its line of execution: a goroutine, or one of the branches within a goroutine. */
  strand: number;
  site: CallSite | undefined;
  /** The wait that it resumes. */
  wait: Wait | undefined;
  lane: unknown;
  next: Task | undefined;
  cancelled: boolean;
  /** The steps that made it, that queued it, and that ran the task ahead of it in its lane. */
  madeIn: number;
  queuedIn: number;
  freedIn: number;
  /** The virtual time at which it was queued. */
  since: number;
}

const CALLBACKS = new Set<Kind>(["microtask", "tick", "timer", "immediate"]);
const PROMPT = new Set<Kind>(["prompt", "microtask", "tick"]);
/** Taking a task from further back than this disturbs the order, to stay quick. */
const ORDERED = 64;
const NONE: readonly Task[] = [];

export class RunQueue {
  size = 0;
  /** How many of them are results of real I/O. */
  results = 0;
  /** How many are timers that are due. Time waits for them, so that timers fire in order. */
  due = 0;
  private prompt = 0;
  private ordinary = 0;
  /** Oldest first, from `head` on. */
  private tasks: Task[] = [];
  private head = 0;
  /** The first of each of the platform's lanes. */
  private callbacks: Task[] = [];
  private readonly lastInLane = new Map<unknown, Task>();
  /** The options are `before`, `tasks` and `after`, in that order. */
  private before = NONE;
  private after = NONE;

  constructor(
    private readonly lags: boolean,
    private readonly now: { readonly turns: number; readonly time: number },
  ) {}

  get hasCallbacks(): boolean {
    return this.callbacks.length > 0;
  }

  /** The virtual time since which a task has been kept waiting. */
  get since(): number {
    return this.callbacks.reduce(
      (since, task) => Math.min(since, task.since),
      this.tasks[this.head]?.since ?? Infinity,
    );
  }

  push(task: Task): void {
    task.queuedIn = this.now.turns;
    task.since = this.now.time;
    this.count(task, 1);
    const last = task.lane === undefined ? undefined : this.lastInLane.get(task.lane);
    if (task.lane !== undefined) this.lastInLane.set(task.lane, task);
    if (last) last.next = task;
    else this.admit(task);
  }

  /** Forgets the platform's callbacks that have been cleared. */
  sweep(): void {
    for (let task; (task = this.callbacks.find(({ cancelled }) => cancelled));) this.remove(task);
  }

  /**
   * Lays out the options, and returns how many there are. Option 0 is what the event loop would run.
   * @param moves Further options, which come last.
   * @param overdue The goroutines have had their time slice, and the callbacks go first.
   */
  offer(moves: readonly Task[], overdue: boolean): number {
    this.before = NONE;
    this.after = moves;
    if (this.callbacks.length > 0) {
      const free = this.callbacks.filter((task) => overdue || this.mayRun(task));
      free.sort((a, b) => Number(PROMPT.has(b.kind)) - Number(PROMPT.has(a.kind)) || a.id - b.id);
      const goesFirst = (task: Task) => overdue || this.isAheadOfGoroutines(task);
      this.before = free.filter(goesFirst);
      this.after = [...free.filter((task) => !goesFirst(task)), ...moves];
    }
    return this.before.length + this.tasks.length - this.head + this.after.length;
  }

  option(index: number): Task {
    if (index < this.before.length) return this.before[index]!;
    const at = this.head + index - this.before.length;
    return at < this.tasks.length ? this.tasks[at]! : this.after[at - this.tasks.length]!;
  }

  take(index: number): Task {
    const task = this.option(index);
    const { tasks, head } = this;
    const at = head + index - this.before.length;
    if (tasks[at] === task) {
      if (at - head > ORDERED) tasks[at] = tasks[head]!;
      else for (let i = at; i > head; i--) tasks[i] = tasks[i - 1]!;
      if (++this.head > ORDERED && 2 * this.head > tasks.length) {
        this.tasks = tasks.slice(this.head);
        this.head = 0;
      }
      this.leave(task);
    } else if (CALLBACKS.has(task.kind)) {
      this.remove(task);
    }
    return task;
  }

  private mayRun({ kind }: Task): boolean {
    if (PROMPT.has(kind)) return true;
    return this.prompt === 0 && (kind === "timer" || this.lags || this.ordinary === 0);
  }

  private isAheadOfGoroutines({ kind, id }: Task): boolean {
    const first = this.tasks[this.head];
    if (!first) return true;
    if (first.kind !== "ordinary" && first.kind !== "prompt" && PROMPT.has(kind)) return true;
    return id < first.id && (kind === "microtask" || this.prompt + this.ordinary === 0);
  }

  private admit(task: Task): void {
    (CALLBACKS.has(task.kind) ? this.callbacks : this.tasks).push(task);
  }

  private remove(callback: Task): void {
    this.callbacks.splice(this.callbacks.indexOf(callback), 1);
    this.leave(callback);
  }

  private leave(task: Task): void {
    this.count(task, -1);
    if (task.next) {
      task.next.freedIn = this.now.turns + 1;
      this.admit(task.next);
    } else if (task.lane !== undefined) {
      this.lastInLane.delete(task.lane);
    }
  }

  private count({ kind }: Task, change: number): void {
    this.size += change;
    if (kind === "ordinary") this.ordinary += change;
    else if (kind === "result") this.results += change;
    else if (kind === "alarm" || kind === "timer") this.due += change;
    else if (PROMPT.has(kind)) this.prompt += change;
  }
}
