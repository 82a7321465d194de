// Notes what each step of one run does, as the seam reports it.

import { CaseList } from "../../../chan/cases.js";
import { Chan } from "../../../chan/chan.js";
import type { Access, Subject } from "../../../runtime/scheduler.js";
import type { Wait } from "../../../runtime/wait.js";
import type { Task } from "../../simulator/core/run-queue.js";
import type { StepObserver } from "../../simulator/core/choices.js";
import { add, EVERYTHING, type Footprint, type Key, Use } from "./independence.js";

export interface Step {
  readonly index: number;
  readonly task: number;
  /** The tasks that could have run here. */
  readonly options: number[];
  /** Where its choices begin in the schedule. If it had options, the first is among those. */
  readonly position: number;
  /** How many subjects had been made before it. */
  readonly made: number;
  /** The steps before this one all had to run first: the clock moved, or I/O was gathered. */
  readonly barrier: number;
  /** Whether its options depend on the platform's queues or a lag, and so must all be tried. */
  readonly isIrregular: boolean;
  /** Steps without which it could not have run. */
  readonly causes: Step[];
  readonly footprint: Footprint;
  /** What had to stay as it was for this step to complete another's operation. */
  readonly reliesOn: Footprint;
}

/** A send, a receive, a select, or a wait for a lock or WaitGroup. */
export interface Operation {
  readonly step: Step;
  readonly cases: Case[];
  /** The signals and contexts that its step had found open. */
  readonly watched: Key[];
  taken?: Case;
  /** The steps without which it could not have finished. */
  readonly enablers: Step[];
  resumedIn?: Step;
}

export interface Case {
  readonly history: History;
  readonly way: "send" | "recv" | "other";
}

/** Something that was done to a subject: by a waiting operation, or else outright in `step`. */
export interface Act {
  readonly step: Step;
  readonly operation: Operation | undefined;
  readonly count: number;
}

/** What happened to one subject. */
export interface History {
  readonly subject: Subject;
  readonly key: Key;
  /** A channel's sends and receives, or the takes and gives of permits, or a WaitGroup's `done`s. */
  readonly ins: Act[];
  readonly outs: Act[];
  closedIn?: Step;
  /** Nothing that is done to it commutes. */
  isStrict?: boolean;
}

/** Plain signals can follow one another in ways that cannot be seen, so they all count as one. */
const SIGNALS: Subject = { kind: "AbortSignal" };
const GIVES = new Set(["unlock", "rUnlock", "release"]);

export class Footprints implements StepObserver {
  readonly steps: Step[] = [];
  readonly operations: Operation[] = [];
  readonly histories = new Map<object, History>();
  private readonly waits = new Map<Wait, Operation>();
  /** The contexts that a plain signal follows. */
  private readonly leaders = new Set<History>();
  /** The operation that has been announced, and has neither blocked nor finished. */
  private attempt: Operation | undefined = undefined;
  private readyCases = 0;
  private made = 0;
  private lastBarrier = 0;

  private get step(): Step {
    return this.steps.at(-1)!;
  }

  begin(task: Task, options: number[], position: number, isIrregular: boolean): void {
    // What makes the platform's queues matter cannot be moved past anything either.
    if (isIrregular && this.steps.length > 0) add(this.step.footprint, EVERYTHING, Use.write);
    const step: Step = {
      index: this.steps.length,
      task: task.id,
      options,
      position,
      made: this.made,
      barrier: this.lastBarrier,
      isIrregular,
      causes: [],
      footprint: new Map(),
      reliesOn: new Map(),
    };
    for (const turn of [task.madeIn, task.queuedIn, task.freedIn]) {
      if (turn > 0 && turn <= step.index) step.causes.push(this.steps[turn - 1]!);
    }
    if (isIrregular) add(step.footprint, EVERYTHING, Use.write);
    this.steps.push(step);
    if (task.kind === "alarm") this.touch(task, "write");
    const operation = task.wait && this.waits.get(task.wait);
    if (operation) operation.resumedIn = step;
  }

  barrier(): void {
    this.lastBarrier = this.steps.length;
  }

  touch(subject: object, access: Access, whole?: Subject): void {
    if (access === "new") return this.make(subject, whole);
    if (subject instanceof CaseList) {
      return this.select(subject, access !== "read" && !subject.hasDefault);
    }
    const history = this.historyOf(subject);
    if (access === "send" || access === "recv") return this.announce(subject, history, access);
    if (access !== "open" && this.caseOf(this.attempt, history)) return;

    this.use(history, Use[access]);
    if (access === "write" && history.subject.kind !== "chan") history.isStrict = true;
    if (access === "close") history.closedIn ??= this.step;
    if (access === "close" && this.leaders.has(history)) {
      this.use(this.historyOf(SIGNALS), Use.close);
    }
  }

  record(action: string, subject: Subject, value: unknown, by: Wait | undefined): void {
    const history = this.historyOf(subject);
    const own = this.caseOf(this.attempt, history) && this.attempt;
    const operation = by ? this.waits.get(by) : own;
    const isPermits = subject.permits !== undefined;
    const act = {
      step: operation?.step ?? this.step,
      operation,
      count: isPermits ? (value as number) : 1,
    };

    if (action === "done" || GIVES.has(action)) return void history.outs.push(act);
    if (action === "close") return history.closedIn ? undefined : this.touch(subject, "close");
    const way = action === "send" || isPermits ? "send" : "recv";
    if (way === "send") history.ins.push(act);
    else if (action === "recv") history.outs.push(act);

    if (!operation) this.use(history, action === "recv closed" ? Use.read : Use.write);
    else if (action !== "panic") operation.taken = this.caseOf(operation, history, way);
  }

  block(wait: Wait): void {
    const operation = this.endAttempt() ?? this.newOperation();
    if (operation.cases.length === 0) {
      for (let waiter = wait.waiters; waiter; waiter = waiter.sibling) {
        const { subject } = waiter.queue;
        if (!subject) continue;
        const { sendq, recvq } = subject as Partial<Chan>;
        const way = waiter.queue === sendq ? "send" : waiter.queue === recvq ? "recv" : "other";
        operation.cases.push({ history: this.historyOf(subject), way });
      }
    }
    this.waits.set(wait, operation);
  }

  wake(wait: Wait): void {
    const blocked = this.waits.get(wait);
    const operation = blocked ?? this.endAttempt();
    if (!operation) return;
    this.waits.set(wait, operation);
    const [first] = operation.cases;
    if (first?.history.subject.kind === "WaitGroup" && !wait.failed) {
      operation.taken = first;
      // A `done` that comes later is no cause of this wait's end.
      operation.enablers.push(...first.history.outs.map((done) => done.step));
    }
    if (!blocked) return;

    // This step takes the operation out of its other queues.
    operation.enablers.push(this.step);
    for (const each of operation.cases) {
      if (each !== operation.taken) this.use(each.history, passedOver(each));
    }
  }

  shared(step: number): void {
    const footprint = this.steps[step - 1]?.footprint;
    if (footprint) add(footprint, "promise", Use.write);
  }

  followed(signals: Iterable<AbortSignal>): void {
    for (const signal of signals) {
      this.leaders.add(this.historyOf(signal));
      this.touch(signal, "open");
    }
  }

  private make(subject: object, whole: Subject | undefined): void {
    if (whole) {
      // A context makes its channel on first use, which must not shift the numbers of the rest.
      if (this.histories.get(subject)?.key === this.made - 1) this.made--;
      this.histories.set(subject, this.historyOf(whole));
    } else if (!this.histories.has(subject)) {
      this.histories.set(subject, {
        subject: subject as Subject,
        key: this.made++,
        ins: [],
        outs: [],
      });
    }
  }

  private historyOf(given: object): History {
    const known = this.histories.get(given);
    if (known) return known;
    if (!("kind" in given)) return this.historyOf(SIGNALS);
    const subject = given as Subject;
    // It was made outside the run, or without notice, so its state at the start is unknown.
    const history = {
      subject,
      key: subject.kind,
      ins: [],
      outs: [],
      isStrict: isMadeToWaitOn(subject),
    };
    this.histories.set(given, history);
    return history;
  }

  private use(history: History, uses: number): void {
    add(this.step.footprint, history.key, uses);
  }

  private newOperation(): Operation {
    const { step } = this;
    const watched: Key[] = [];
    for (const [key, uses] of step.footprint) if (uses & Use.open) watched.push(key);
    const operation = { step, cases: [], watched, enablers: [] };
    this.operations.push(operation);
    return operation;
  }

  private select({ cases }: CaseList, waits: boolean): void {
    for (const item of cases) {
      if (item instanceof Chan) this.touch(item, waits ? "recv" : "read");
      else if (item?.chan) this.touch(item.chan, waits ? "send" : "write");
    }
  }

  private announce(subject: object, history: History, way: "send" | "recv"): void {
    const operation = (this.attempt ??= this.newOperation());
    if (this.caseOf(operation, history)) this.readyCases += 2;
    operation.cases.push({ history, way });
    if (subject instanceof Chan && (way === "send" ? subject.canSend() : subject.canRecv())) {
      this.readyCases++;
    }
  }

  /** A select that had a choice to make depends on just what was ready. */
  private endAttempt(): Operation | undefined {
    const { attempt } = this;
    if (this.readyCases > 1) {
      for (const each of attempt!.cases) this.use(each.history, passedOver(each));
    }
    this.attempt = undefined;
    this.readyCases = 0;
    return attempt;
  }

  private caseOf(
    operation: Operation | undefined,
    history: History,
    way?: string,
  ): Case | undefined {
    return operation?.cases.find(
      (each) => each.history === history && (way ?? each.way) === each.way,
    );
  }
}

function isMadeToWaitOn(subject: Subject): boolean {
  return subject instanceof Chan || subject.permits !== undefined || subject.kind === "WaitGroup";
}

/** A case that is not taken must not have become ready. For a send, even a waiting receiver does that. */
export function passedOver({ way }: Case): number {
  return way === "recv" ? Use.read : way === "send" ? Use.offer : Use.write;
}
