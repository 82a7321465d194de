// The real world, as a simulation meets it. Nothing real reaches the program until the simulation
// stops to gather it. All the results that it was waiting for then become tasks at once, so that the
// schedule decides their order and real timing does not.

import type { Wait } from "../../runtime/wait.js";
import type { Goroutine } from "../../trace/recorder.js";
import type { PlainTimer } from "./callbacks.js";
import { real } from "./host.js";
import { gate, subscribe } from "./platform/promises.js";
import type { Simulation } from "./simulation.js";

/** How long finished I/O is held back for the rest. Past this, the rest may be waiting for it. */
const PATIENCE_MS = 500;
/** How long a program that polls is made to wait for I/O that is known to be slow. */
const GLANCE_MS = 10;

interface External {
  /** Set once the promise has settled. */
  deliver: (() => void) | undefined;
  /** It has outlasted our patience once, so nothing is held back for it again. */
  slow: boolean;
  /** Where its promise was made, if that was inside the simulation. */
  readonly origin: { goroutine: Goroutine; step: number } | undefined;
}

export class Externals {
  private pending: External[] = [];
  /** What the program has asked of the real world, to be done after the step. */
  private readonly outgoing: (() => void)[] = [];
  /** What the real world has asked of the program, to be done at the next gathering. */
  private readonly incoming: (() => void)[] = [];
  private gathering = false;
  private changed: (() => void) | undefined = undefined;

  constructor(private readonly simulation: Simulation) {}

  get count(): number {
    return this.pending.length;
  }

  get hasOutgoing(): boolean {
    return this.outgoing.length > 0;
  }

  get isWorthWaitingFor(): boolean {
    return this.pending.some(({ slow }) => !slow);
  }

  add<T>(work: Promise<T> | (() => PromiseLike<T>), wait: Wait<T>): void {
    const { current: goroutine, turns: step } = this.simulation;
    const origin = typeof work === "function" ? undefined : { goroutine, step };
    const external: External = { deliver: undefined, slow: false, origin };
    this.pending.push(external);
    const settled = (deliver: () => void) => {
      external.deliver = deliver;
      this.changed?.();
    };
    void subscribe(
      typeof work === "function" ? this.startOutside(work) : work,
      (value) => settled(() => wait.succeed(value as T)),
      (error) => settled(() => wait.fail(error)),
    );
  }

  /** Calls `fn` on the real platform, as soon as the step is over. */
  startOutside(fn: () => unknown): Promise<unknown> {
    const [result, open] = gate(fn);
    this.outgoing.push(open);
    return result;
  }

  flush(): void {
    for (const open of this.outgoing.splice(0)) open();
  }

  /** Something real has happened outside any step, and `react` would let the program know. */
  admit(react: () => void): void {
    if (!this.gathering) return void this.incoming.push(react);
    react();
    this.changed?.();
  }

  /** Lets everything through from now on. */
  open(): void {
    this.gathering = true;
    for (const react of this.incoming.splice(0)) react();
  }

  /**
   * Waits in real time, with the clock stopped, and then queues the results that have come.
   * @param isIdle Nothing else can run, so it waits until there is at least one.
   */
  async gather(isIdle: boolean): Promise<void> {
    const { simulation } = this;
    const before = simulation.queue.size;
    const isInterrupted = () => simulation.queue.size > before || simulation.failure !== undefined;
    const isComplete = () => this.pending.every(({ deliver, slow }) => deliver || slow);
    const hasResult = () => this.pending.some(({ deliver }) => deliver);

    const began = real.now();
    const patience = isIdle || this.isWorthWaitingFor ? PATIENCE_MS : GLANCE_MS;
    const lent = new Map<PlainTimer, number>();
    this.open();
    while (!isInterrupted()) {
      const waited = real.now() - began;
      const isPatient = waited < patience;
      if (!isPatient) for (const external of this.pending) external.slow = true;
      if (isComplete() && (hasResult() || (!isIdle && !isPatient))) break;

      const [timer, due] = this.nextLent(lent, waited, isPatient);
      if (timer && due <= waited) await this.ringEarly(timer, lent);
      else await this.pause(Math.min(due, isPatient ? patience : Infinity) - waited);
    }
    if (!isInterrupted()) {
      for (const { deliver } of this.pending) deliver?.();
      this.pending = this.pending.filter(({ deliver }) => !deliver);
      if (this.pending.length === 0) simulation.realWork.clear();
    }
    this.gathering = false;
  }

  /**
   * A promise that was made inside may hang on a plain timer, which the stopped clock would never
   * fire. So timers run on real time: at first those that its goroutine set, and in the end all.
   */
  private nextLent(
    lent: Map<PlainTimer, number>,
    waited: number,
    isPatient: boolean,
  ): [PlainTimer | undefined, number] {
    const origins = this.pending.flatMap(({ origin, deliver }) =>
      origin && !deliver ? [origin] : [],
    );
    let next: [PlainTimer | undefined, number] = [undefined, Infinity];
    for (const timer of this.simulation.callbacks.armed.values()) {
      const { goroutine, madeIn } = timer.task!;
      const isSuspect = origins.some(
        (origin) => !isPatient || (origin.goroutine === goroutine && origin.step <= madeIn),
      );
      if (!isSuspect || timer.delay === undefined) continue;
      if (!lent.has(timer)) lent.set(timer, waited + timer.delay);
      if (lent.get(timer)! < next[1]) next = [timer, lent.get(timer)!];
    }
    return next;
  }

  private async ringEarly(timer: PlainTimer, lent: Map<PlainTimer, number>): Promise<void> {
    lent.delete(timer);
    this.gathering = false;
    await this.simulation.runAlone(timer.task!);
    this.open();
  }

  /** Until something happens, or for `ms`. */
  private pause(ms: number): Promise<void> {
    const { setTimeout, clearTimeout } = real;
    if (!setTimeout || !clearTimeout) {
      throw new Error(
        "external() needs a real setTimeout, but fake timers were on when gochan/testing was imported",
      );
    }
    return new Promise((resolve) => {
      const timeout = ms < Infinity ? setTimeout(resolve, Math.ceil(ms)) : undefined;
      this.changed = () => (clearTimeout(timeout), resolve());
    });
  }
}
