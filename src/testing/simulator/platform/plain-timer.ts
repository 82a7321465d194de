import type { CallSite } from "../../../trace/call-site.js";
import type { Goroutine } from "../../../trace/recorder.js";
import type { Author, Stack } from "../../../trace/stack.js";

/** Who sets a timer, and where. */
export interface Setter {
  readonly goroutine: Goroutine;
  readonly site: CallSite | undefined;
}

/** What keeps a simulation's plain timers. */
export interface TimerKeeper {
  readonly isRunning: boolean;
  /** Ties `fn` to the goroutine and the `AsyncLocalStorage` context that this call has. */
  bind(fn: () => unknown): () => void;
  here(): Setter;
  /** Sets it, or sets it again. */
  arm(timer: PlainTimer, setter?: Setter): void;
  disarm(timer: PlainTimer): void;
  byId(id: number): PlainTimer | undefined;
}

/** It starts far above any number that the host has given a timer. */
let lastId = 2 ** 30;

/** A timer or immediate, with the methods of the object that Node returns for one. */
export class PlainTimer {
  readonly id = ++lastId;
  /** Makes Node's own `clearTimeout` and `clearImmediate` leave its lists alone. */
  readonly _destroyed = true;
  closed = false;
  /** If a global function set it, which a test may have faked: the delay just as that was given it. */
  asked: { delay: unknown } | undefined = undefined;
  private refed = true;

  /** @param delay Undefined for an immediate. */
  constructor(
    private readonly keeper: TimerKeeper,
    readonly fire: () => void,
    readonly delay: number | undefined,
    readonly repeats: boolean,
    private readonly setBy: Stack,
  ) {}

  /** Whose code set it, looking through the host's. */
  get author(): Author | undefined {
    return this.setBy.authors.find((each) => !["builtin", "helper", "host"].includes(each));
  }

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
    if (!this.closed) this.keeper.arm(this);
    return this;
  }

  close(): this {
    this.closed = true;
    this.keeper.disarm(this);
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.id;
  }

  [Symbol.dispose ?? Symbol.for("Symbol.dispose")](): void {
    this.close();
  }
}
