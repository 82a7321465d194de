// What could run next. The schedule may pick any task, within two orders that the platform keeps:
//
// 1. The tasks of one FIFO run in order. There is a FIFO for the timers of each delay, one for
//    immediates, and one for each connection, fake or real.
// 2. An immediate waits for every goroutine that is ready, unless there is a lag.

import type { Wait } from "../../../runtime/wait.js";
import type { CallSite } from "../../../trace/call-site.js";
import { CLOCK, type Goroutine } from "../../../trace/recorder.js";
import type { Lane } from "../../../trace/lane.js";
import type { AsyncContext } from "./async-context.js";

export type Kind =
  /** A goroutine starts, or goes on after one of gochan's waits. Really these are microtasks. */
  | "start"
  | "resume"
  /** Each of the others is a turn of the event loop. This one follows `gosched`. */
  | "yield"
  /** An undeclared fake that was delayed ends. A declared one has its effect, or its reply. */
  | "fake"
  | "effect"
  | "reply"
  /** Real I/O begins, or gives its result. */
  | "request"
  | "result"
  /** Something reaches a socket. */
  | "packet"
  /** One of gochan's timers fires, or one of the platform's. */
  | "alarm"
  | "timer"
  | "immediate"
  /** No code runs, and time passes. */
  | "lapse";

export interface Task {
  /** Counts up. Runs that have made the same choices so far agree on it. */
  readonly id: number;
  readonly kind: Kind;
  readonly goroutine: Goroutine;
  /** Has the branch that it belongs to, which may be known only later. */
  owner: { readonly branch: Lane | undefined };
  readonly run: () => void;
  /** Its line of execution: a goroutine, or one of the branches within a goroutine. */
  readonly strand: number;
  site: CallSite | undefined;
  /** The wait that it resumes. */
  wait: Wait | undefined;
  fifo: unknown;
  next: Task | undefined;
  cancelled: boolean;
  /** It goes ahead of all the others, and the schedule is not asked. */
  isUrgent: boolean;
  /** The steps that made it, that queued it, and that ran the task ahead of it in its fifo. */
  readonly madeIn: number;
  queuedIn: number;
  freedIn: number;
  /** How many were queued before it, and the latest virtual time at which it may run. */
  place: number;
  deadline: number;
}

/** Taking a task from further back than this disturbs the order, to stay quick. */
const ORDERED = 64;
const NONE: readonly Task[] = [];

export class RunQueue {
  size = 0;
  /** How many of them are goroutines that the real event loop would run before its next turn. */
  ready = 0;
  /** How many are timers that are due. Time waits for them, so that timers fire in order. */
  due = 0;
  /** How many are undeclared fakes. */
  fakes = 0;
  /** Those that have no fifo. Oldest first, from `head` on. */
  private tasks: Task[] = [];
  private head = 0;
  private readonly urgent: Task[] = [];
  /** The first of each fifo. */
  private readonly firsts: Task[] = [];
  private readonly lastInFifo = new Map<unknown, Task>();
  /** The options are `before`, `tasks` and `after`, in that order. */
  private before = NONE;
  private after = NONE;
  private made = 0;
  private queued = 0;
  /** Whether the task that was taken last was urgent. */
  isHurrying = false;
  /** The task that is running, until the first one that it makes has inherited its strand. */
  private parent: Task | undefined = undefined;

  constructor(
    private readonly lag: number,
    private readonly context: AsyncContext,
    private readonly time: () => number,
  ) {}

  get hasFifos(): boolean {
    return this.firsts.length > 0;
  }

  hasFifo(fifo: unknown): boolean {
    return this.lastInFifo.has(fifo);
  }

  /** The virtual time until which every task can wait. */
  get deadline(): number {
    const oldest = this.tasks[this.head]?.deadline ?? Infinity;
    return this.firsts.reduce((soonest, { deadline }) => Math.min(soonest, deadline), oldest);
  }

  /** Makes a task, which is not yet in the queue. */
  make(kind: Kind, run: () => void, goroutine = this.context.goroutine): Task {
    const { context, parent } = this;
    const id = ++this.made;
    const inherits = goroutine === parent?.goroutine && goroutine !== CLOCK;
    if (inherits) this.parent = undefined;
    const branch = goroutine === context.goroutine ? context.branch : undefined;
    // prettier-ignore
    return {
      id, kind, goroutine, owner: { branch }, run, strand: inherits ? parent.strand : id,
      site: goroutine.at, wait: undefined, fifo: undefined, next: undefined, cancelled: false, isUrgent: false,
      madeIn: context.step, queuedIn: 0, freedIn: 0, place: 0, deadline: 0,
    };
  }

  push(task: Task, deadline = this.time() + this.lag): void {
    task.queuedIn = this.context.step;
    task.place = this.queued++;
    task.deadline = deadline;
    this.count(task, 1);
    if (task.isUrgent) return void this.urgent.push(task);
    if (task.fifo === undefined) return void this.tasks.push(task);
    const last = this.lastInFifo.get(task.fifo);
    this.lastInFifo.set(task.fifo, task);
    if (last) last.next = task;
    else this.firsts.push(task);
  }

  /** Forgets the platform's callbacks that have been cleared. */
  sweep(): void {
    for (let task; (task = this.firsts.find(({ cancelled }) => cancelled));) this.advance(task);
  }

  /**
   * Lays out the options, and returns how many there are. Option 0 is what the event loop would run.
   * @param lapse A further option, which comes last.
   * @param overdue The goroutines have had their time slice, and the fifos go first.
   */
  offer(lapse: Task | undefined, overdue: boolean): number {
    this.before = this.urgent.length > 0 ? this.urgent : NONE;
    if (this.urgent.length > 0) return 1;
    this.after = lapse ? [lapse] : NONE;
    if (this.hasFifos) {
      const oldest = this.ready > 0 ? -1 : (this.tasks[this.head]?.place ?? Infinity);
      const free = this.firsts
        .filter(({ kind }) => kind !== "immediate" || overdue || this.lag > 0 || this.ready === 0)
        .sort((a, b) => a.place - b.place);
      this.before = free.filter(({ place }) => overdue || place < oldest);
      this.after = [...free.slice(this.before.length), ...this.after];
    }
    return this.before.length + this.tasks.length - this.head + this.after.length;
  }

  option(index: number): Task {
    if (index < this.before.length) return this.before[index]!;
    const at = this.head + index - this.before.length;
    return at < this.tasks.length ? this.tasks[at]! : this.after[at - this.tasks.length]!;
  }

  take(index: number): Task {
    const task = (this.parent = this.option(index));
    const { tasks, head } = this;
    const at = head + index - this.before.length;
    this.isHurrying = task.isUrgent;
    if (task.isUrgent) {
      this.count(this.urgent.shift()!, -1);
    } else if (task.fifo !== undefined) {
      this.advance(task);
    } else if (task.kind !== "lapse") {
      if (at - head > ORDERED) tasks[at] = tasks[head]!;
      else for (let i = at; i > head; i--) tasks[i] = tasks[i - 1]!;
      if (++this.head > ORDERED && 2 * this.head > tasks.length) {
        this.tasks = tasks.slice(this.head);
        this.head = 0;
      }
      this.count(task, -1);
    }
    return task;
  }

  /** Takes the first of a fifo out. */
  private advance(task: Task): void {
    const { next } = task;
    this.count(task, -1);
    this.firsts.splice(this.firsts.indexOf(task), 1, ...(next ? [next] : []));
    if (next) next.freedIn = this.context.step + 1;
    else this.lastInFifo.delete(task.fifo);
  }

  private count({ kind }: Task, change: number): void {
    this.size += change;
    if (kind === "start" || kind === "resume") this.ready += change;
    else if (kind === "alarm" || kind === "timer") this.due += change;
    else if (kind === "fake") this.fakes += change;
  }
}
