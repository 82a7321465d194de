// The platform's callbacks, as tasks of a simulation: timers, immediates, ticks and microtasks.

import { node } from "../../runtime/host.js";
import { Ring } from "../../runtime/ring.js";
import type { Task } from "./run-queue.js";
import type { Simulation } from "./simulation.js";

/** Far above any number that the host has given a timer. */
const FIRST_ID = 2 ** 30;
/** Ticks that go on queueing ticks are cut into steps, so that `maxSteps` can end them. */
const TICKS_PER_STEP = 1000;

const AsyncResource = node?.getBuiltinModule?.("async_hooks").AsyncResource;

/** A timer or immediate, with the methods of the object that Node returns for one. */
export class PlainTimer {
  /** Makes Node's own `clearTimeout` and `clearImmediate` leave its lists alone. */
  readonly _destroyed = true;
  task: Task | undefined = undefined;
  cancel: (() => void) | undefined = undefined;
  closed = false;
  private refed = true;

  /** @param delay Undefined for an immediate. */
  constructor(
    private readonly owner: Callbacks,
    readonly id: number,
    readonly fire: () => void,
    readonly delay: number | undefined,
    readonly repeats: boolean,
  ) {}

  /** A `clearTimeout` that was imported before the simulation began sets this to null. */
  get _onTimeout(): unknown {
    return this.fire;
  }

  set _onTimeout(_: unknown) {
    this.close();
  }

  ref(): this {
    this.refed = true;
    return this;
  }

  unref(): this {
    this.refed = false;
    return this;
  }

  hasRef(): boolean {
    return this.refed;
  }

  refresh(): this {
    if (!this.closed) this.owner.arm(this);
    return this;
  }

  close(): this {
    this.closed = true;
    this.owner.disarm(this);
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.id;
  }

  [Symbol.dispose ?? Symbol.for("Symbol.dispose")](): void {
    this.close();
  }
}

export class Callbacks {
  /** The timers and immediates that have yet to fire, or to fire again, by id. */
  readonly armed = new Map<number, PlainTimer>();
  /** Node's own timers that this step has made. They are taken over once they are complete. */
  private readonly toAdopt: (() => void)[] = [];
  private readonly ticks = new Ring<() => void>();
  private tickTask: Task | undefined = undefined;
  private lastId = FIRST_ID;

  constructor(private readonly simulation: Simulation) {}

  /** Ties `fn` to the goroutine and the `AsyncLocalStorage` context that this call has. */
  bind(fn: () => unknown): () => void {
    const { simulation } = this;
    const goroutine = simulation.current;
    const context = AsyncResource && new AsyncResource("gochan");
    return () => {
      simulation.current = goroutine;
      try {
        if (context) context.runInAsyncScope(fn);
        else fn();
      } catch (error) {
        simulation.crash(error);
      }
    };
  }

  set(fire: () => void, delay: number | undefined, repeats = false): PlainTimer {
    this.adopt(); // those were set first
    const timer = new PlainTimer(this, ++this.lastId, fire, delay, repeats);
    this.arm(timer);
    return timer;
  }

  adoptLater(adopt: () => void): void {
    this.toAdopt.push(adopt);
  }

  adopt(): void {
    if (this.toAdopt.length > 0) for (const adopt of this.toAdopt.splice(0)) adopt();
  }

  arm(timer: PlainTimer, site = this.simulation.here()): void {
    const { simulation } = this;
    const kind = timer.delay === undefined ? "immediate" : "timer";
    const task = simulation.task(kind, simulation.current, () => {
      const isEarly = simulation.clock.pending.has(task);
      if (!timer.repeats) this.disarm(timer);
      simulation.pace.note(kind);
      // One that is rung before it is due is part of some real work, and no step of the program.
      if (!isEarly) simulation.recorder.resume(task.goroutine, site, kind);
      timer.fire();
      if (timer.repeats && simulation.isDeserted) timer.close();
      if (timer.repeats && !timer.closed) this.arm(timer, site);
      this.runTicks();
    });
    this.disarm(timer);
    this.armed.set(timer.id, timer);
    timer.task = Object.assign(task, { site, lane: timer.delay ?? kind });
    if (timer.delay === undefined) simulation.queue.push(task);
    else timer.cancel = simulation.clock.queueAfter(timer.delay, task);
  }

  disarm(timer: PlainTimer): void {
    if (!this.armed.delete(timer.id)) return;
    timer.task!.cancelled = true;
    timer.cancel?.();
  }

  microtask(fire: () => void): void {
    this.queue("microtask", fire);
  }

  tick(fire: () => void): void {
    this.ticks.push(fire);
    this.tickTask ??= this.queue("tick", () => this.runTicks());
  }

  private queue(kind: "microtask" | "tick", run: () => void): Task {
    const task = this.simulation.task(kind, this.simulation.current, run);
    task.lane = kind;
    this.simulation.queue.push(task);
    return task;
  }

  /** As in Node, ticks run together, and straight after a timer's callback. */
  private runTicks(): void {
    for (let i = 0; i < TICKS_PER_STEP && this.ticks.size > 0; i++) this.ticks.shift()();
    if (this.tickTask) this.tickTask.cancelled = true;
    this.tickTask = this.ticks.size > 0 ? this.queue("tick", () => this.runTicks()) : undefined;
  }
}
