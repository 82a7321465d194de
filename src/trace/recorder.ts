import { Chan } from "../chan/chan.js";
import { Ring } from "../runtime/ring.js";
import type { Subject } from "../runtime/scheduler.js";
import type { Wait } from "../runtime/wait.js";
import { CallSite } from "./call-site.js";
import { oneLine, preview, shorten } from "./preview.js";
import { sites, type Target, type TraceEvent } from "./trace.js";

export interface Goroutine {
  readonly id: number;
  readonly name: string;
  /** Where it was started. */
  readonly site: CallSite | undefined;
}

/** Stands in for a goroutine when the clock acts by itself, as when a deadline passes. */
export const CLOCK: Goroutine = { id: 0, name: "clock", site: undefined };

/** What is known about one channel or lock. */
export interface SubjectState {
  readonly label: string;
  /** The steps that sent the values now in the channel. */
  readonly sends: Ring<number | undefined>;
  readonly holders: TraceEvent[];
  closed?: TraceEvent;
  /** A WaitGroup's counter. */
  count?: string;
}

export interface BlockedWait {
  readonly goroutine: Goroutine;
  readonly event: TraceEvent;
  readonly subjects: SubjectState[];
}

const WITH_VALUE = new Set(["send", "recv", "add", "done", "panic", "fail", "clock"]);

/** Turns what the seam reports into a trace, and keeps what a report needs to explain a failure. */
export class Recorder {
  readonly events: TraceEvent[] = [];
  readonly blocked = new Map<Wait, BlockedWait>();
  /** For each channel panic: where it happened, and the close that caused it. */
  readonly panics = new WeakMap<object, { event: TraceEvent; closed: TraceEvent | undefined }>();
  private readonly subjects = new WeakMap<Subject, SubjectState>();
  private readonly labelCounts = new Map<string, number>();
  private goroutines = 0;
  private steps = 0;

  /**
   * @param withSites Whether to note where each step happened, which costs more than the step.
   * @param keep How many of the latest events must be kept.
   */
  constructor(
    private readonly elapsed: () => number,
    private readonly withSites: boolean,
    private readonly keep = Infinity,
  ) {}

  spawn(parent: Goroutine | undefined, name: string): Goroutine {
    const id = ++this.goroutines;
    name = shorten(oneLine(String(name)));
    if (!parent) return { id, name, site: undefined };
    const event = this.add(parent, "go", this.here(parent));
    event.child = id;
    event.value = name;
    return { id, name, site: sites.get(event) };
  }

  /** An event that has no place in the user's code. */
  mark(goroutine: Goroutine, action: string, value?: unknown): void {
    const event = this.add(goroutine, action, undefined);
    if (WITH_VALUE.has(action)) event.value = preview(value);
  }

  record(running: Goroutine, action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    const event = (by && this.unblock(by, action)) ?? this.add(running, action, this.here(running));
    if (WITH_VALUE.has(action)) event.value = preview(value);
    if (!subject) return;

    const state = this.stateOf(subject, action);
    event.subject = state.label;
    if (subject instanceof Chan) event.cap = subject.cap;
    switch (action) {
      case "send":
        state.sends.push(event.step);
        break;
      case "recv":
        event.from = state.sends.size > 0 ? state.sends.shift() : undefined;
        break;
      case "close":
        state.closed = event;
        break;
      case "panic":
        this.panics.set(value as object, { event, closed: state.closed });
        break;
      case "add":
      case "done":
        state.count = event.value;
        break;
      case "lock":
      case "rLock":
        state.holders.push(event);
        break;
      case "unlock":
      case "rUnlock": {
        const own = state.holders.findIndex((holder) => holder.goroutine === event.goroutine);
        state.holders.splice(Math.max(own, 0), 1);
      }
    }
  }

  block(goroutine: Goroutine, wait: Wait): void {
    const subjects: SubjectState[] = [];
    const targets: Target[] = [];
    for (let waiter = wait.waiters; waiter; waiter = waiter.sibling) {
      const { subject } = waiter.queue;
      if (!subject) continue;
      const state = this.stateOf(subject, "block");
      const direction =
        subject instanceof Chan ? (waiter.queue === subject.sendq ? "send" : "recv") : "";
      subjects.push(state);
      targets.push({ subject: state.label, direction });
    }
    const event = this.add(goroutine, "block", this.here(goroutine));
    event.operation = wait.operation;
    event.targets = targets.reverse();
    if (wait.operation === "send" || wait.operation === "sleep") {
      event.value = preview(wait.waiters?.value);
    }
    this.blocked.set(wait, { goroutine, event, subjects: subjects.reverse() });
  }

  /** Notes the end of a wait, unless an event on its behalf already has. */
  wake(wait: Wait): void {
    this.unblock(wait, wait.failed ? "abort" : "wake");
  }

  private unblock(wait: Wait, action: string): TraceEvent | undefined {
    const blocked = this.blocked.get(wait);
    if (!blocked) return undefined;
    this.blocked.delete(wait);
    const event = this.add(blocked.goroutine, action, sites.get(blocked.event));
    event.ends = blocked.event.step;
    return event;
  }

  private here(goroutine: Goroutine): CallSite | undefined {
    return this.withSites && goroutine !== CLOCK ? new CallSite(goroutine.site) : undefined;
  }

  private add({ id, name }: Goroutine, action: string, site: CallSite | undefined): TraceEvent {
    const event = { step: ++this.steps, time: this.elapsed(), goroutine: id, name, action };
    if (site) sites.set(event, site);
    if (this.events.push(event) > 2 * this.keep) this.events.splice(0, this.keep);
    return event;
  }

  private stateOf(subject: Subject, action: string): SubjectState {
    let state = this.subjects.get(subject);
    if (state) return state;

    const base = subject.name ? shorten(oneLine(subject.name)) : subject.kind;
    const count = (this.labelCounts.get(base) ?? 0) + 1;
    this.labelCounts.set(base, count);
    const label = subject.name && count === 1 ? base : `${base}#${count}`;
    state = { label, sends: new Ring(), holders: [] };
    this.subjects.set(subject, state);

    // Values buffered before the run began have no sending step.
    const earlier = subject instanceof Chan ? subject.len + (action === "recv" ? 1 : 0) : 0;
    for (let i = 0; i < earlier; i++) state.sends.push(undefined);
    return state;
  }
}
