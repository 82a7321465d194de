// Which promises may take time. A fake stands for I/O: it is a promise that is new, and has already
// settled, when code first looks at it, where the user's own code made it or is the one that looks. The
// schedule lets it go on natively, or holds it and releases it in a step of its own.
//
// A promise of work that Node has just begun is always held, so that the schedule, and not the real
// timing, puts the results in order.

import type { CallSite } from "../../trace/call-site.js";
import type { Recorder } from "../../trace/recorder.js";
import type { Assumption } from "./assumptions.js";
import type { Choices } from "./choices.js";
import type { Lineage, Origin } from "./lineage.js";
import type { NodeWork } from "./node-work.js";
import type { Pace } from "./pace.js";
import { type Author, Caller } from "./platform/author.js";
import { hasHooks } from "./platform/hooks.js";
import { Hold, isSettled, soon, subscribe } from "./platform/promises.js";
import type { RunQueue, Task } from "./run-queue.js";

export interface FakesParts {
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly choices: Choices;
  readonly pace: Pace;
  readonly work: NodeWork;
  readonly recorder: Recorder;
  readonly assumed: Set<Assumption>;
  /** A promise that was held has, as far as the program can tell, settled now. */
  released(origin: Origin): void;
}

const isUsers = (author: Author | undefined) => author === "user" || author === "mock";

export class Fakes {
  /** A promise that was no fake was held for a moment, so this run may not be one that is possible. */
  isRough = false;
  /** Those whose release is not yet in the queue, oldest first. */
  private held: { hold: Hold; task: Task }[] = [];

  constructor(private readonly parts: FakesParts) {}

  /** Returns the promise's hold, if it is held. The first look decides that. */
  look(promise: Promise<unknown>, entry: object): Hold | undefined {
    const { lineage, assumed } = this.parts;
    const origin = lineage.originOf(promise) ?? (hasHooks ? undefined : lineage.stamp(promise));
    if (!origin) {
      if (new Caller(entry).author === "user") assumed.add("instant");
    } else if (!origin.role) {
      if (origin.parent) origin.role = "plain";
      else if (hasHooks) this.judge(promise, origin, entry);
      else this.guess(promise, origin, entry);
    }
    return origin?.hold;
  }

  /** Queues the release of each that has settled, in the order in which they were held. */
  flush(): void {
    if (this.held.length === 0) return;
    for (const { hold, task } of this.held) {
      if (hold.outcome && !hold.isReleased) this.parts.queue.push(task);
    }
    this.held = this.held.filter(({ hold }) => !hold.outcome);
  }

  private judge(promise: Promise<unknown>, origin: Origin, entry: object): void {
    const { lineage, assumed } = this.parts;
    if (!origin.settledIn) return this.judgePending(promise, origin, entry);
    const maker = origin.isOutside ? undefined : origin.caller!.author;
    if (!isUsers(maker) && maker !== "dependency") return void (origin.role = "plain");

    const looker = new Caller(entry).author;
    if (maker === "dependency" && looker !== "user") return;
    // A call's promise stays new until somebody looks. `Promise.resolve()` is often kept as a marker.
    const isCall = maker === "mock" || !(origin.isMadeResolved || origin.caller!.isBuiltin);
    const isNew = origin.job === lineage.job || (isCall && isUsers(maker));
    if (isNew && origin.settledBy === origin.job) return this.vary(promise, origin, looker);
    origin.role = "plain";
    if (isUsers(maker) && origin.settledBy === origin.job) assumed.add("instant");
  }

  private judgePending(promise: Promise<unknown>, origin: Origin, entry: object): void {
    const { lineage, work } = this.parts;
    const isImport = origin.job === lineage.job && origin.caller?.author === "loader";
    if (!isImport && !work.hasBegun) return void (origin.role = "plain");
    const looker = new Caller(entry).author;
    if (looker === "host" || looker === "loader") return;

    origin.role = "plain";
    if (isImport) {
      leaveToLoader(lineage.born);
      this.hold(promise, origin, "result", work.begin());
    } else if (work.claim(origin)) {
      this.hold(promise, origin, "result");
    }
  }

  /** With no hooks, a promise counts as new at the first look, and its maker is not known. */
  private guess(promise: Promise<unknown>, origin: Origin, entry: object): void {
    const { choices, assumed } = this.parts;
    const looker = new Caller(entry).author;
    const settled = isSettled(promise);
    if (looker === "dependency" && settled !== false) return void assumed.add("dependencies");
    origin.role = "plain";
    if (settled === false || (!isUsers(looker) && looker !== "gochan")) return;

    const position = choices.made.length;
    this.vary(promise, origin, looker);
    if (settled || choices.made.length === position) return;
    // A browser tells a microtask later whether it had settled. If not, there was no choice.
    let hadSettled = false;
    const note = () => (hadSettled = true);
    void subscribe(promise, note, note);
    soon(() => {
      if (hadSettled) return;
      const { hold } = origin;
      choices.withdraw(position);
      Object.assign(origin, { role: "plain", hold: undefined });
      if (!hold) return;
      this.isRough = true;
      const release = () => hold.release();
      void subscribe(promise, release, release);
    });
  }

  private vary(promise: Promise<unknown>, origin: Origin, looker: Author): void {
    const { choices, pace, assumed } = this.parts;
    origin.role = "fake";
    if (looker === "gochan") assumed.add("given");
    const isSlow = choices.pick(2, looker === "gochan" ? "given" : "fake") === 1;
    if (isSlow || !pace.mayGoOn()) this.hold(promise, origin, "fake");
  }

  private hold(
    promise: Promise<unknown>,
    origin: Origin,
    kind: "fake" | "result",
    onSettled = () => {},
  ): void {
    const { lineage, queue, recorder, released } = this.parts;
    const hold = (origin.hold = new Hold(promise, onSettled));
    const site = siteOf(lineage.here(), origin.site);
    const end = recorder.delay(lineage.goroutine, site, kind, site !== origin.site);
    const task = queue.make(kind, () => {
      origin.hold = undefined;
      released(origin);
      end();
      hold.release();
    });
    this.held.push({ hold, task: Object.assign(task, { site, owner: origin }) });
  }
}

/** A module is loaded once for the whole process, so what the loader has begun goes on outside. */
function leaveToLoader(born: readonly Origin[]): void {
  let isLoaders = false;
  for (const origin of born) {
    const { caller, parent, job } = origin;
    if (caller && !parent) {
      isLoaders = caller.author === "loader" || (isLoaders && caller.author === "host");
    }
    const isProgramsOwn = parent?.job === job && parent.caller && !parent.isOutside;
    origin.isOutside ||= isLoaders && !isProgramsOwn;
  }
}

/** Where the user awaits a fake; or, if a dependency does, the user's function that made it. */
export function siteOf(awaited: CallSite | undefined, made: CallSite | undefined) {
  return awaited?.isDirect || !made?.isOwn ? awaited : made;
}
