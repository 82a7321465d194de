import { Chan } from "../chan/chan.js";
import type { Subject } from "../runtime/scheduler.js";
import type { Wait } from "../runtime/wait.js";
import { CallSite } from "./call-site.js";
import { bequeathHolds, noteHold } from "./holds.js";
import { type Lane, laneOf } from "./lane.js";
import { plainName, preview } from "./preview.js";
import { type Deed, type Hold, SubjectState } from "./subject-state.js";
import { baseLabel, awaitedBy } from "./targets.js";
import { sites, type Target, type TraceEvent } from "./trace.js";

export interface Goroutine {
  readonly id: number;
  readonly name: string;
  /** Where it was started. */
  readonly site: CallSite | undefined;
  /** Where it was last seen. */
  at?: CallSite | undefined;
  ended?: boolean;
  /** What it has counted up for the goroutines that it is about to start. */
  promised?: Map<SubjectState, Hold> | undefined;
}

/** A fake that was delayed, or real I/O: where it began, and where it ended if it has. */
export interface Delay {
  readonly kind: "fake" | "result" | "effect" | "reply";
  readonly began: TraceEvent;
  ended?: TraceEvent;
  /** Its place is the user's `await`, and not the user's function that a dependency awaits. */
  readonly isAwaited: boolean;
}

/** Stands in for a goroutine when the clock acts by itself, as when a deadline passes. */
export const CLOCK: Goroutine = { id: 0, name: "clock", site: undefined };

export interface BlockedWait extends Deed {
  readonly subjects: SubjectState[];
}

/** Past this many, branches share their goroutine's lane. */
const MOST_BRANCHES = 1000;

const WITH_VALUE = new Set(["send", "recv", "add", "done", "panic", "fail", "error", "clock"]);
/** The events that a report may point back to, however long ago they were. */
const LANDMARKS = new Set([
  "go",
  "block",
  "close",
  "panic",
  "add",
  "lock",
  "rLock",
  "begin",
  "error",
]);

/** Turns what the seam reports into a trace, and keeps what a report needs to explain a failure. */
export class Recorder {
  readonly events: TraceEvent[] = [];
  readonly blocked = new Map<Wait, BlockedWait>();
  /** For each channel panic: where it happened, and the close that caused it. */
  readonly panics = new WeakMap<object, { event: TraceEvent; closed: TraceEvent | undefined }>();
  /** The first error of each ErrGroup whose `wait` has yet to deliver it. */
  readonly heldErrors = new Map<SubjectState, Deed & { error: unknown }>();
  readonly delays: Delay[] = [];
  steps = 0;
  /** The branch that is running, if the running goroutine is in one. */
  branch: Lane | undefined = undefined;
  /** The verdict is in, and what happens now is no part of the trace. */
  isClosed = false;
  /** Which events get their place, at present. That costs more than the event. */
  places: "all" | "landmarks" | "none" = "all";
  private readonly subjects = new WeakMap<Subject, SubjectState>();
  private readonly labelCounts = new Map<string, number>();
  /** What the run has made, where that is being told. */
  private own: WeakSet<object> | undefined = undefined;
  private goroutines = 0;
  private branches = 0;

  /** @param keep How many of the latest events must be kept. */
  constructor(
    private readonly elapsed: () => number,
    private readonly keep = Infinity,
  ) {}

  /** From now on, what has not been through `made` is from outside. */
  tellOutsiders(): void {
    this.own = new WeakSet();
  }

  made(subject: object, whole: object | undefined): void {
    if (whole && !this.own?.has(whole)) this.own?.delete(subject);
    else this.own?.add(subject);
  }

  spawn(parent: Goroutine | undefined, name: string): Goroutine {
    const id = ++this.goroutines;
    name &&= plainName(name);
    if (!parent) return { id, name, site: undefined };
    const event = this.addHere(parent, "go");
    event.child = id;
    event.value = name;
    const child = { id, name, site: sites.get(event), at: sites.get(event) };
    bequeathHolds(parent, child);
    return child;
  }

  end(goroutine: Goroutine, failure: { cause?: unknown } | undefined): void {
    goroutine.ended = true;
    goroutine.at = goroutine.promised = undefined;
    this.branch = undefined;
    this.mark(goroutine, failure ? "fail" : "end", failure?.cause);
  }

  /** An event that has no place in the user's code. */
  mark(goroutine: Goroutine, action: string, value?: unknown): void {
    const event = this.add(this.laneOf(goroutine), action, undefined);
    if (WITH_VALUE.has(action)) event.value = preview(value);
  }

  /** A goroutine goes on after a plain `await`, its `timer` or `immediate` fires, or a fake acts. */
  resume(lane: Lane, site: CallSite | undefined, action = "resume"): TraceEvent {
    return this.add(lane, action, site);
  }

  /** Something that takes time has begun. Returns the function that notes its end. */
  delay(goroutine: Goroutine, site: CallSite | undefined, kind: Delay["kind"], isAwaited = true) {
    if (this.places !== "all" || this.isClosed) return () => {};
    const began = this.add(this.laneOf(goroutine), kind === "fake" ? "delay" : "request", site);
    const delay: Delay = { kind, began, isAwaited };
    this.delays.push(delay);
    return () => {
      if (this.isClosed) return;
      delay.ended = this.add(began, "resume", site);
      delay.ended.since = began.step;
    };
  }

  /** Makes a branch, and moves to it the running lane's events after step `from`, up to step `to`. */
  branchOff(goroutine: Goroutine, name: string, from: number, to = this.steps): Lane | undefined {
    if (++this.branches >= MOST_BRANCHES) return this.branch;
    const branch = { goroutine: goroutine.id, branch: this.branches, name: plainName(name) };
    const trunk = this.laneOf(goroutine).branch;
    for (const event of this.events.slice(from, to)) {
      if (event.goroutine === goroutine.id && event.branch === trunk) Object.assign(event, branch);
    }
    return branch;
  }

  record(running: Goroutine, action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    const goroutine = (by && this.blocked.get(by)?.goroutine) ?? running;
    const isLandmark = LANDMARKS.has(action);
    const event =
      (by && this.unblock(by, action)) ??
      this.addHere(running, action, isLandmark && this.isOutside(subject));
    if (WITH_VALUE.has(action)) event.value = preview(value);
    if (!subject) return;

    const state = this.stateOf(subject, action);
    event.subject = state.label;
    if (subject instanceof Chan) event.cap = subject.cap;
    this.update(state, { goroutine, event }, subject, value);
  }

  block(goroutine: Goroutine, wait: Wait): void {
    const awaited = awaitedBy(wait);
    const event = this.addHere(goroutine, "block", this.isOutside(awaited[0]?.subject));
    const subjects: SubjectState[] = [];
    const targets: Target[] = [];
    for (const { subject, direction } of awaited) {
      const state = this.stateOf(subject, "block");
      if (direction) state.partners[direction] = { goroutine, event };
      subjects.push(state);
      targets.push({ subject: state.label, direction });
    }
    event.operation = wait.operation;
    event.targets = targets;
    if (wait.operation === "send" || wait.operation === "sleep") {
      event.value = preview(wait.waiters?.value);
    }
    this.blocked.set(wait, { goroutine, event, subjects });
  }

  /** Notes the end of a wait, unless an event on its behalf already has. */
  wake(wait: Wait): void {
    this.unblock(wait, wait.failed ? "abort" : "wake");
  }

  /** Where `goroutine`, which is running, has got to. */
  here(goroutine: Goroutine, isLandmark = false): CallSite | undefined {
    const isPlaced = this.places === "all" || (this.places === "landmarks" && isLandmark);
    if (!isPlaced || goroutine === CLOCK) return undefined;
    return (goroutine.at = new CallSite(goroutine.site));
  }

  private update(state: SubjectState, deed: Deed, subject: Subject, value: unknown): void {
    const { event } = deed;
    switch (event.action) {
      case "send":
        state.sends.push(event.step);
        state.partners.send = deed;
        break;
      case "recv":
        event.from = state.sends.size > 0 ? state.sends.shift() : undefined;
        state.partners.recv = deed;
        break;
      case "close":
        state.closed = event;
        break;
      case "panic":
        this.panics.set(value as object, { event, closed: state.closed });
        break;
      case "error":
        if (!this.heldErrors.has(state)) this.heldErrors.set(state, { ...deed, error: value });
        break;
      case "report":
        this.heldErrors.delete(state);
        break;
      default:
        noteHold(state, deed, subject, value);
    }
  }

  private unblock(wait: Wait, action: string): TraceEvent | undefined {
    const blocked = this.blocked.get(wait);
    if (!blocked) return undefined;
    this.blocked.delete(wait);
    const keepsSite = this.places === "all" || LANDMARKS.has(action);
    const event = this.add(blocked.event, action, keepsSite ? sites.get(blocked.event) : undefined);
    if (this.places !== "all") sites.delete(blocked.event);
    event.ends = blocked.event.step;
    return event;
  }

  laneOf(goroutine: Goroutine): Lane {
    return this.branch?.goroutine === goroutine.id ? this.branch : laneOf(goroutine);
  }

  /** A run that leaves such a subject stuck cannot be replayed for its places, so it takes them now. */
  private isOutside(subject: Subject | undefined): boolean {
    return subject?.permits !== undefined && this.own?.has(subject) === false;
  }

  private addHere(goroutine: Goroutine, action: string, isPlaced = false): TraceEvent {
    const site = isPlaced ? new CallSite(undefined) : this.here(goroutine, LANDMARKS.has(action));
    return this.add(this.laneOf(goroutine), action, site);
  }

  private add({ goroutine, branch, name }: Lane, action: string, site: CallSite | undefined) {
    const [step, time] = [this.steps + 1, this.elapsed()];
    const event: TraceEvent = { step, time, goroutine, branch, name, action };
    if (this.isClosed) return event;
    this.steps++;
    if (site) sites.set(event, site);
    if (this.events.push(event) > 2 * this.keep) this.events.splice(0, this.keep);
    return event;
  }

  private stateOf(subject: Subject, action: string): SubjectState {
    let state = this.subjects.get(subject);
    if (state) return state;

    const base = baseLabel(subject);
    const count = (this.labelCounts.get(base) ?? 0) + 1;
    this.labelCounts.set(base, count);
    const label = subject.name && count === 1 ? base : `${base}#${count}`;
    const isOutside = this.own?.has(subject) === false && base !== "background().done";
    state = new SubjectState(label, subject.kind, isOutside);
    this.subjects.set(subject, state);

    // Values buffered before the run began have no sending step.
    const earlier = subject instanceof Chan ? subject.buffer.size + (action === "recv" ? 1 : 0) : 0;
    for (let i = 0; i < earlier; i++) state.sends.push(undefined);
    return state;
  }
}
