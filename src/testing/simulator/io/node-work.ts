// Work that Node does for the program, and that ends by itself: files, crypto, zlib, imports. The
// simulation waits for it after the step that began it, with the clock stopped, and its callbacks run
// inside. A socket does not end by itself, and so is only noted, for the report.

import { CallSite } from "../../../trace/call-site.js";
import { Completions } from "./completions.js";
import type { Snapshot } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { unseen } from "../host/native-promise.js";
import { Bell, builtin, real } from "../host/real.js";
import { realTurns } from "../host/turns.js";

/** Node's names for a request that has one callback. An addon's name is not all in capitals. */
const REQUEST = /^(?!HTTP).*REQ|QUERYWRAP|PROCESSWRAP|[a-z]/;
/** Some of those may never end, as a child process that serves requests does not. */
const UNSURE = /PROCESSWRAP|[a-z]/;
const ADDON = /[a-z]/;
/** What delivers messages whenever it has any. */
const PORT = /MESSAGEPORT|PIPEWRAP|BLOBREADER/;
/** The classes of what has a callback when a socket has been read. */
const SOCKET = /^(TCP|TLSWrap|HTTPClientAsyncResource)$/;
const QUEUED = new Set(["TickObject", "Microtask"]);
const NO_WORK = new Set(["Timeout", "Immediate", "TickObject", "Microtask"]);
/** After this long, such work goes on in the background. That is waited for a minute in all. */
const FOREGROUND_MS = 5000;
const BACKGROUND_MS = 60_000;
/** The user's call lies under many frames of a client's. */
const FRAMES = 40;

/** The addons' resources that have never had a callback, and so are no work. */
const endless = new Set<string>();

type Startable = Partial<Record<"run" | "write", (...args: unknown[]) => unknown>>;

const classOf = (resource: object) => unseen(() => resource.constructor?.name ?? "");

export interface SocketUse {
  readonly site: CallSite;
  readonly job: number;
  /** On the virtual clock. */
  readonly time: number;
  /** Something real has woken the program since then, unasked. */
  hasWoken?: boolean;
}

export class NodeWork {
  /** The program's first use of a socket that it has not declared. */
  socket: SocketUse | undefined = undefined;
  private readonly pending = new Map<object, string>();
  /** What this job has begun, and no promise has yet been held for. */
  private unclaimed: Snapshot[] = [];
  private readonly background = new Set<object>();
  private backgroundMs = BACKGROUND_MS;
  private hasPorts = false;
  private isWaiting = false;
  /** What the event loop is running has been set off by a socket, and not by the work. */
  private isSocketsTurn = false;
  private arrivals = 0;
  readonly bell = new Bell();
  private readonly completions: Completions;

  constructor(private readonly run: Execution) {
    this.completions = new Completions(run.context);
  }

  get isBusy(): boolean {
    return this.pending.size > 0 || this.hasPorts;
  }

  get hasBackground(): boolean {
    return this.background.size > 0 && this.backgroundMs > 0 && this.run.returnedAt === undefined;
  }

  get hasGivenUp(): boolean {
    return this.backgroundMs <= 0;
  }

  get hasBegun(): boolean {
    return this.run.assumed.has("nodeWork");
  }

  /** Something with a callback has been made. */
  requested(resource: object, type: string): void {
    const isOwnKind = resource instanceof builtin!("async_hooks").AsyncResource;
    if (!QUEUED.has(type) && (isOwnKind || NO_WORK.has(type))) return;
    const isWork = REQUEST.test(type) || PORT.test(type) || type === "ZLIB";
    const snapshot = isWork ? this.run.context.capture(resource) : undefined;
    if (snapshot && this.run.limits.network && this.run.recorder.places === "all") {
      Object.assign(snapshot, { site: new CallSite(undefined, FRAMES) });
    }
    if (!snapshot || snapshot.isOutside || QUEUED.has(type) || endless.has(type)) return;

    this.completions.watch(resource, type, snapshot);
    const begin = () => {
      this.run.assumed.add("nodeWork");
      this.unclaimed.push(snapshot);
      if (PORT.test(type)) this.hasPorts = true;
      else this.pending.set(resource, type);
    };
    // These are made in the same way for the synchronous forms, so it is their start that counts.
    const start = type === "ZLIB" ? "write" : "run";
    const original = (resource as Startable)[start];
    if (!original || !(type === "ZLIB" || type.endsWith("REQUEST"))) return begin();
    (resource as Startable)[start] = (...args) => {
      const result = original.apply(resource, args);
      if (!Array.isArray(result)) begin();
      if (classOf(Object(result) as object) !== "Promise") return result;
      // In Node 26, Web Crypto has no callback. Its promise is made last, and stands for the work.
      const promise = this.completions.inOrder(result as Promise<unknown>, resource, snapshot);
      this.unclaimed.splice(-1, 1, this.run.context.capture({})!);
      return promise;
    };
  }

  /** Work that has no request of its own. Returns the function that says that it has ended. */
  begin(): () => void {
    const token = {};
    this.run.assumed.add("nodeWork");
    this.pending.set(token, "");
    return () => (this.pending.delete(token), this.bell.ring());
  }

  /** Whether work has begun since `promise` was made, in the same job, that it may stand for. */
  claim(promise: Snapshot): boolean {
    if (this.unclaimed.length === 0) return false;
    this.unclaimed = this.unclaimed.filter(({ job }) => job === this.run.context.job);
    const at = this.unclaimed.findIndex((w) => w.job === promise.job && w.index > promise.index);
    return at >= 0 && this.unclaimed.splice(at, 1).length > 0;
  }

  /** A callback is about to run, and not as part of a step. */
  arrived(resource: object, snapshot: Snapshot | undefined): void {
    if (this.pending.delete(resource) || this.background.delete(resource)) {
      this.isSocketsTurn = false;
      this.bell.ring();
    } else if (this.socket && SOCKET.test(classOf(resource))) {
      this.isSocketsTurn = true;
    }
    if (!snapshot || snapshot.isOutside) return;
    this.arrivals++;
    this.bell.ring();
    this.woke();
  }

  /** Something real has let the program go on. */
  woke(): void {
    if (this.socket && (this.isSocketsTurn || !this.isWaiting)) this.socket.hasWoken = true;
  }

  usedSocket(): SocketUse {
    const time = this.run.clock.elapsed;
    return (this.socket ??= {
      site: new CallSite(undefined, FRAMES),
      job: this.run.context.job,
      time,
    });
  }

  /** Waits until all that has begun has ended, and has had its callbacks. */
  async finish(): Promise<void> {
    const { completions, pending } = this;
    const isSure = () => [...pending.values()].some((type) => !UNSURE.test(type));
    const hasNews = () => pending.size === 0 || completions.areReady(pending.keys());
    this.isWaiting = completions.isOn = true;
    let seen;
    do {
      seen = this.arrivals;
      if (!(await this.bell.until(hasNews, FOREGROUND_MS)) && (!isSure() || this.bell.isClosed)) {
        for (const [resource, type] of pending) {
          if (ADDON.test(type)) endless.add(type);
          else this.background.add(resource);
        }
        pending.clear();
      }
      this.isSocketsTurn = false;
      await completions.make();
      await realTurns();
    } while (
      pending.size > 0 ||
      completions.areReady([]) ||
      (this.hasPorts && this.arrivals > seen)
    );
    this.isWaiting = completions.isOn = false;
  }

  /** Waits for news of the background work, for at most `ms`. Resolves to whether there was any. */
  async awaitBackground(ms: number): Promise<boolean> {
    const [seen, began] = [this.arrivals, real.now()];
    const hasNews = await this.bell.until(
      () => this.arrivals > seen,
      Math.min(ms, this.backgroundMs),
    );
    this.backgroundMs -= real.now() - began;
    return hasNews;
  }

  /** Gives what is on its way, such as a message on a port from outside, a last chance to arrive. */
  async linger(): Promise<boolean> {
    const seen = this.arrivals;
    await realTurns();
    if (this.arrivals > seen) this.run.assumed.add("nodeWork");
    return this.arrivals > seen;
  }
}
