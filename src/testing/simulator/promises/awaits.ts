// Follows each `await` and `then`, and changes none of them. That gives a trace its resumptions and
// its branches, a deadlock its stuck awaits, and a proof what it has to own up to.

import { CallSite } from "../../../trace/call-site.js";
import { laneOf } from "../../../trace/lane.js";
import { Stack, TOP_FRAMES } from "../../../trace/stack.js";
import type { Execution } from "../core/execution.js";
import { subscribe } from "../host/native-promise.js";
import { hasHooks } from "../host/real.js";
import { branchOff, guessedStarts, knownStarts } from "./branches.js";
import { originalOf } from "./delayed-promise.js";
import { within } from "./entry.js";
import type { PromiseInfo } from "./promise-info.js";

/** A user's frame can lie under many of a dependency's. */
const FRAMES = 40;

export class Awaits {
  /** The subscriptions whose code has yet to run, oldest first. Kept only where there are places. */
  readonly waiting = new Set<PromiseInfo>();
  /** A delayed promise that is being awaited. The engine wraps it in the next promise that it makes. */
  private awaited: PromiseInfo | undefined = undefined;

  constructor(private readonly run: Execution) {}

  /** A promise has been made. With a `parent`, it stands for a subscription to that. */
  promised(promise: object, parent: object | undefined, entry: object): PromiseInfo | undefined {
    const { context, limits, recorder } = this.run;
    const info: PromiseInfo | undefined = context.capture(promise);
    const isWait = context.expectsWait && !parent;
    context.expectsWait = false;
    if (!info || info.isOutside || isWait) return info;
    // A parent that this run did not make gets a snapshot that nothing else knows.
    if (parent) {
      info.parent = context.snapshotOf(originalOf(parent)) ?? context.blank();
    }
    // A plain value in a `Promise.all` is wrapped in a promise, which is no fake.
    if (this.awaited) [info.role, this.awaited] = [this.awaited.role, undefined];
    if (within.combinator) info.role = "combined";
    if (info.parent?.isWait) return info;

    if (recorder.places === "all") info.maker = info.site = new CallSite(undefined, FRAMES, entry);
    else if (limits.switchAt === "awaits" && (this.run.isAudited || !parent)) {
      info.maker = new Stack(TOP_FRAMES, entry);
    }
    info.resolvedWith = within.resolve?.args;
    // Nobody has looked at the promise that the engine wraps a plain value or a thenable in.
    const isWrapped = info.parent?.parent !== undefined && info.parent.role === undefined;
    if (isWrapped && this.run.isAudited && info.maker?.author === "user") {
      this.run.assumed.add("instant");
    }
    if (isWrapped) this.waiting.delete(info.parent!);
    if (info.site && parent) this.waiting.add(info);
    return info;
  }

  settled(info: PromiseInfo): void {
    const { context, observer } = this.run;
    info.settledIn = context.step;
    info.settledBy = context.job;
    this.waiting.delete(info);
    if (info.isShared) observer?.shared(context.step);
  }

  /** The code that waited for `info.parent` is about to run. */
  resuming(info: PromiseInfo): void {
    const { context, queue, recorder, observer, assumed } = this.run;
    const { parent, maker } = info;
    const hadWaited = this.waiting.delete(info) && info.step < context.step;
    if (info.role === "combined") observer?.shared(context.step);
    if (!parent || parent.isWait || parent.role === "declared") return;

    if (parent.role === "fake") {
      // A fake that was delayed has had its event.
      const site = info.step === context.step && siteOf(info.site, parent.site);
      if (site && site.isOwn) recorder.resume(info.branch ?? laneOf(info.goroutine), site);
      return;
    }
    const isWoken = info.goroutine !== context.goroutine || info.branch !== context.branch;
    if (hadWaited && isWoken && info.site!.isDirect && info.role !== "combined") {
      recorder.resume(info.branch ?? laneOf(info.goroutine), info.site);
    }
    // On the real event loop, a goroutine that is ready could have run just before this.
    if (queue.ready > 0 && !assumed.has("hops") && maker?.author === "user") {
      assumed.add(parent.maker?.author === "gochan" ? "returns" : "hops");
    }
  }

  /** Code is subscribing to `promise`. */
  subscribed(promise: Promise<unknown>, entry: object): void {
    const { context, observer } = this.run;
    if (!hasHooks) this.probe(promise, entry);
    const info: PromiseInfo | undefined = context.snapshotOf(promise);
    if (hasHooks && info?.delayed) this.awaited = info;
    if (!observer || info?.step === context.step) return;
    // Which of two steps comes first decides in which of them the subscriber goes on.
    observer.shared(context.step);
    if (info) info.isShared = true;
    if (info?.settledIn) observer.shared(info.settledIn);
  }

  /** With no hooks, a subscription of our own goes just ahead of the real one, and speaks for it. */
  private probe(promise: Promise<unknown>, entry: object): void {
    const { context } = this.run;
    const info = this.promised({}, promise, entry)!;
    const announce = () => {
      context.beginJob();
      if (info.parent && !info.parent.settledIn) this.settled(info.parent);
      this.resuming(info);
      context.become(info.goroutine, info.branch);
    };
    void subscribe(info.parent?.delayed?.standIn() ?? promise, announce, announce);
  }

  /** A call of `Promise.all` or its like. What each of its promises has set off becomes a branch. */
  combining(promises: unknown): void {
    if (this.run.recorder.places !== "all" || !Array.isArray(promises)) return;
    const here = new CallSite(undefined, FRAMES);
    const { context } = this.run;
    branchOff(
      this.run,
      hasHooks ? knownStarts(context, promises) : guessedStarts(context, promises.length, here),
      here,
    );
  }
}

/** Where the user awaits a fake; or, if a dependency does, the user's function that made it. */
export function siteOf(awaited: CallSite | undefined, made: CallSite | undefined) {
  if (made?.isOwn && (awaited?.isCompiled || (made.isCompiled && !awaited?.isUsers))) {
    // The `await` is where the fake was called. A promise that a function returns was made inside it.
    const isCall = made.isCompiled || (made.isDirect && made.authors[0] !== "builtin");
    return isCall && made.outer.isOwn ? made.outer : made;
  }
  return awaited?.isDirect || !made?.isOwn ? awaited : made;
}
