import { checkOption, wrong } from "../runtime/arguments.js";
import { isLive } from "../runtime/scheduler.js";
import type { Blocked } from "../testing/simulation-error.js";
import { dismiss, summon } from "../trace/observer.js";
import { sites } from "../trace/trace.js";
import { dump } from "./dump.js";
import { type Entry, Ledger, type Snapshot } from "./ledger.js";
import { verifyNone } from "./verify.js";

/** Options of {@link monitor}. */
export interface MonitorOptions {
  /** Notes where each wait blocked and each lock was taken, at a stack trace each. The default is false. */
  readonly sites?: boolean | undefined;
  /** Called once for each blocked wait that the garbage collector frees: nothing could have woken it. */
  readonly onLeak?: ((leak: Blocked & { startedAt?: string }) => void) | undefined;
}

/** Sees the goroutines that start, and the waits that block, after it was made. */
export interface Monitor extends Disposable {
  /** The waits that are blocked, oldest first: each with its real ms so far, and the `file:line` of its `go`. */
  blocked(): (Blocked & { ms: number; startedAt?: string })[];
  /** The same as text, with who holds each lock. Like waits are grouped and counted, the most first. */
  dump(): string;
  /** Gives things half a second to end, then rejects with the dump if a wait or a goroutine is left. */
  verifyNone(options?: {
    /** Leaves out the groups whose line in the dump matches one of these. */
    readonly ignore?: readonly RegExp[] | undefined;
  }): Promise<void>;
  /** From then on it sees nothing. A second call does nothing. */
  stop(): void;
}

/** One monitor's share of the ledger. */
interface View extends MonitorOptions {
  /** The ledger's step when it was made. */
  readonly since: number;
}

/** Oldest first. */
const views = new Set<View>();
let shared: Ledger | undefined;

/**
 * Starts to keep track of what a live program is blocked on. Simulated waits are not seen.
 *
 * @example
 * ```ts
 * import { Chan, go, gosched } from "gochan";
 * import { monitor } from "gochan/debug";
 *
 * const live = monitor();
 * const replies = new Chan<string>(0, { name: "replies" });
 * go(() => replies.send("nobody reads this"));
 * await gosched();
 * for (const { operation, channels } of live.blocked()) console.log(operation, channels);
 * live.stop();
 * ```
 * ```text
 * send [ 'replies' ]
 * ```
 */
export function monitor(options: MonitorOptions = {}): Monitor {
  checkOption("options", options, "object");
  checkOption("options.sites", options.sites, "boolean");
  checkOption("options.onLeak", options.onLeak, "function");

  const ledger = (shared ??= new Ledger(tellOfLeak));
  const view = { sites: options.sites, onLeak: options.onLeak, since: ledger.steps };
  views.add(view);
  ledger.withSites ||= view.sites === true;
  summon(ledger);

  const look = () => ledger.snapshot(views.has(view) ? view.since : Infinity);
  function lookOrRefuse(): Snapshot {
    if (views.has(view)) return look();
    throw new Error("verifyNone() needs a monitor that is on: await it before stop()");
  }
  const stop = () => void (views.delete(view) && shrink(ledger));

  return {
    blocked() {
      const { waits, now } = look();
      return waits.map((entry) => ({ ...describe(entry), ms: Math.ceil(now - entry.event.time) }));
    },
    dump: () => (views.has(view) ? dump(look()) : "this monitor has been stopped"),
    async verifyNone(options) {
      checkOption("options", options, "object");
      const ignore = options?.ignore ?? [];
      checkPatterns("options.ignore", ignore);
      if (isLive()) return verifyNone(lookOrRefuse, () => ledger.steps, ignore);
      throw new Error("verifyNone() cannot see into a simulation, which reports leaks by itself");
    },
    stop,
    // Where the host lacks the symbol, compilers of `using` fall back on this one.
    [(Symbol.dispose ?? Symbol.for("Symbol.dispose")) as typeof Symbol.dispose]: stop,
  };
}

function checkPatterns(name: string, patterns: unknown): void {
  if (!Array.isArray(patterns)) throw wrong(name, "an array of regular expressions", patterns);
  for (const [i, pattern] of patterns.entries()) {
    if (!(Symbol.search in Object(pattern))) {
      throw wrong(`${name}[${i}]`, "a regular expression", pattern);
    }
  }
}

/** Leaves the ledger with only what the remaining monitors need. */
function shrink(ledger: Ledger): void {
  const [oldest] = views;
  if (oldest) {
    ledger.withSites = [...views].some((view) => view.sites);
    ledger.forgetUpTo(oldest.since);
  } else {
    dismiss(ledger);
    ledger.close();
    shared = undefined;
  }
}

function describe({ goroutine, event }: Entry): Blocked & { startedAt?: string } {
  const [at, startedAt] = [sites.get(event)?.place, goroutine.site?.place];
  return {
    goroutine: goroutine.id,
    operation: event.operation!,
    channels: event.targets!.map(({ subject }) => subject),
    ...(at && { at }),
    ...(startedAt && { startedAt }),
  };
}

/** An `onLeak` that throws is an unhandled rejection, and does not keep the others from hearing. */
function tellOfLeak(entry: Entry, ledger: Ledger): void {
  if (ledger !== shared) return;
  for (const { onLeak, since } of views) {
    if (onLeak && entry.event.step > since) void Promise.resolve(describe(entry)).then(onLeak);
  }
}
