// What is blocked now, for all the monitors at once. A `Recorder` keeps a run's history, and with it
// the waits. This keeps no history, and:
//
// 1. Past the turn of the event loop in which it came, nothing here leads to a wait, a channel or a
//    value. An unread call site does, so each is read before it is kept.
// 2. A wait is reached only from the queues that it stands in, and from its signal. So if the
//    collector frees one that is still blocked, nothing could ever have woken it.

import { Chan } from "../chan/chan.js";
import type { Subject } from "../runtime/scheduler.js";
import type { Wait } from "../runtime/wait.js";
import { CallSite } from "../trace/call-site.js";
import { bequeathHolds, noteHold } from "../trace/holds.js";
import type { Witness } from "../trace/observer.js";
import { plainName } from "../trace/preview.js";
import type { BlockedWait, Goroutine } from "../trace/recorder.js";
import { SubjectState } from "../trace/subject-state.js";
import { awaitedBy, baseLabel } from "../trace/targets.js";
import { sites, type TraceEvent } from "../trace/trace.js";
import { Nursery } from "./nursery.js";
import { real } from "../testing/simulator/host/real.js";
import { followGoroutines } from "./running.js";
import { StartSites } from "./start-sites.js";

export interface Entry extends BlockedWait {
  /** The collector has freed the wait (2). */
  isLost: boolean;
}

/** A goroutine that a monitor saw start. */
export interface Started extends Goroutine {
  readonly step: number;
  readonly since: number;
}

/** What one monitor sees. */
export interface Snapshot {
  readonly waits: Entry[];
  /** The goroutines that have not ended and are in none of those waits, apart from the one that asks. */
  readonly busy: Started[];
  readonly now: number;
}

interface YoungWait {
  readonly wait: Wait;
  readonly goroutine: Goroutine;
  readonly step: number;
  readonly site: CallSite | undefined;
}

export class Ledger implements Witness {
  /** Counts the starts, blocks and wakes. A monitor sees those after the step at which it was made. */
  steps = 0;
  withSites = false;

  private readonly running = followGoroutines();
  private readonly startSites = new StartSites();
  /** Stands for all the code that runs in no goroutine that is known. */
  private readonly main: Goroutine = { id: 1, name: "main", site: undefined };
  private lastId = 1;

  private readonly entries = new Set<Entry>();
  private readonly alive = new Set<Started>();
  private readonly entryOf = new WeakMap<Wait, Entry>();
  /** The waits for a lock, which are granted while another goroutine is running. */
  private readonly claims = new WeakMap<Wait, Pick<YoungWait, "goroutine" | "site">>();
  private readonly states = new WeakMap<Subject, SubjectState>();
  private readonly collector = new FinalizationRegistry<Entry>((entry) => {
    if (!this.entries.has(entry)) return;
    entry.isLost = true;
    this.onLost(entry, this);
  });

  private readonly youngWaits = new Nursery<YoungWait>(
    ({ wait }) => wait.waiters === undefined,
    (young, since) => this.enter(young, since),
  );
  /** A count that no goroutine has been started for within its turn is not kept for a later one. */
  private readonly promisers = new Nursery<Goroutine>(
    ({ promised }) => !promised,
    (goroutine) => (goroutine.promised = undefined),
  );

  constructor(private readonly onLost: (entry: Entry, ledger: Ledger) => void) {}

  adopt(fn: () => unknown, name: string, given: () => unknown): () => unknown {
    const since = real.now();
    const goroutine: Started = {
      id: ++this.lastId,
      name: name && plainName(name),
      site: this.startSites.of(given, since, this.withSites, this.current().site),
      step: ++this.steps,
      since,
      ended: false,
      promised: undefined,
    };
    this.alive.add(goroutine);
    bequeathHolds(this.current(), goroutine);
    return () => this.follow(goroutine, fn);
  }

  block(wait: Wait): void {
    const step = ++this.steps;
    if (wait.operation === "gosched") return;
    const goroutine = this.current();
    const site = this.here(goroutine);
    const young = { wait, goroutine, step, site };
    // A select with no cases stands in no queue, so the nursery would take it to be over.
    if (wait.waiters === undefined) return this.enter(young, real.now());
    if (wait.waiters.queue.subject?.permits) this.claims.set(wait, { goroutine, site });
    this.youngWaits.add(young);
  }

  wake(wait: Wait): void {
    this.steps++;
    if (this.entries.size > 0) this.entries.delete(this.entryOf.get(wait)!);
  }

  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    if (subject === undefined || subject instanceof Chan) return;
    const claim = by && this.claims.get(by);
    const goroutine = claim?.goroutine ?? (by ? this.main : this.current());
    const event = this.event(goroutine, action, this.steps, 0);
    const hadPromised = goroutine.promised !== undefined;
    const hold = noteHold(this.stateOf(subject), { goroutine, event }, subject, value);
    if (!hold) return;

    const site = by ? claim?.site : this.here(goroutine);
    if (site) sites.set(event, site);
    site?.read();
    if (goroutine.promised && !hadPromised) this.promisers.add(goroutine);
  }

  /** What has started or blocked since `step`, oldest first. */
  snapshot(step: number): Snapshot {
    this.youngWaits.empty();
    const waits = [...this.entries].filter(({ event }) => event.step > step);
    waits.sort((a, b) => a.event.step - b.event.step);
    const idle = new Set(waits.map(({ goroutine }) => goroutine)).add(this.current());
    // Where goroutines cannot be followed, any of them may be in any of the waits.
    const candidates = this.running || waits.length === 0 ? [...this.alive] : [];
    const busy = candidates.filter((goroutine) => goroutine.step > step && !idle.has(goroutine));
    return { waits, busy, now: real.now() };
  }

  /** Drops what no monitor sees any more. */
  forgetUpTo(step: number): void {
    for (const entry of this.entries) if (entry.event.step <= step) this.entries.delete(entry);
    for (const goroutine of this.alive) if (goroutine.step <= step) this.alive.delete(goroutine);
  }

  close(): void {
    this.running?.stop?.();
    this.forgetUpTo(Infinity);
  }

  private current(): Goroutine {
    return this.running?.getStore() ?? this.main;
  }

  private here(goroutine: Goroutine): CallSite | undefined {
    return this.withSites ? new CallSite(goroutine.site) : undefined;
  }

  /** Runs a goroutine, and notes its end. Its error goes on to be an unhandled rejection. */
  private follow(goroutine: Started, fn: () => unknown): unknown {
    const end = () => {
      goroutine.ended = true;
      this.alive.delete(goroutine);
    };
    const fail = (error: unknown) => {
      end();
      throw error;
    };
    try {
      return Promise.resolve(this.running ? this.running.run(goroutine, fn) : fn()).then(end, fail);
    } catch (error) {
      return fail(error);
    }
  }

  /** Trades a wait for a description of it (1). */
  private enter({ wait, goroutine, step, site }: YoungWait, since: number): void {
    const awaited = awaitedBy(wait);
    const event = this.event(goroutine, "block", step, since);
    event.operation = wait.operation;
    event.targets = awaited.map(({ subject, direction }) => ({
      subject: baseLabel(subject),
      direction,
    }));
    if (wait.operation === "sleep") event.value = String(wait.waiters!.value);
    if (site) sites.set(event, site);
    site?.read();

    const first = awaited[0]?.subject;
    const subjects = first && !(first instanceof Chan) ? [this.stateOf(first)] : [];
    const entry = { goroutine, event, subjects, isLost: false };
    this.entries.add(entry);
    this.entryOf.set(wait, entry);
    this.collector.register(wait, entry);
  }

  private event({ id, name }: Goroutine, action: string, step: number, time: number): TraceEvent {
    return { step, time, goroutine: id, name, action };
  }

  private stateOf(subject: Subject): SubjectState {
    let state = this.states.get(subject);
    if (!state) {
      state = new SubjectState(baseLabel(subject), subject.kind, false);
      this.states.set(subject, state);
    }
    return state;
  }
}
