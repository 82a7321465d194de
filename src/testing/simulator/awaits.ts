// Follows each `await` and `then`, and changes none of them. That gives a trace its resumptions and
// its branches, a deadlock its stuck awaits, and a proof what it has to own up to.

import { CallSite } from "../../trace/call-site.js";
import { laneOf } from "../../trace/lane.js";
import type { Recorder } from "../../trace/recorder.js";
import type { Assumption } from "./assumptions.js";
import type { StepObserver } from "./choices.js";
import { siteOf } from "./fakes.js";
import { type Lineage, Origin } from "./lineage.js";
import { Caller } from "./platform/author.js";
import { hasHooks } from "./platform/hooks.js";
import { originalOf, subscribe, within } from "./platform/promises.js";
import type { RunQueue } from "./run-queue.js";

export interface AwaitsParts {
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly recorder: Recorder;
  readonly observer: StepObserver | undefined;
  readonly assumed: Set<Assumption>;
  readonly hasFakes: boolean;
  /** The search may claim to be complete, and so needs to know what it has left out. */
  readonly isProof: boolean;
}

/** A user's frame can lie under many of a dependency's. */
const FRAMES = 40;

export class Awaits {
  /** The subscriptions whose code has yet to run, oldest first. Kept only where there are places. */
  readonly waiting = new Set<Origin>();
  /** A held promise that is being awaited. The engine wraps it in the next promise that it makes. */
  private held: Origin | undefined = undefined;

  constructor(private readonly parts: AwaitsParts) {}

  /** A promise has been made. With a `parent`, it stands for a subscription to that. */
  promised(promise: object, parent: object | undefined, entry: object): Origin | undefined {
    const { lineage, recorder, hasFakes, isProof } = this.parts;
    const origin = lineage.stamp(promise);
    const isWait = lineage.expectsWait && !parent;
    lineage.expectsWait = false;
    if (!origin || origin.isOutside || isWait) return origin;
    // A parent that this run did not make gets an origin that nothing else knows.
    if (parent) {
      origin.parent = lineage.originOf(originalOf(parent)) ?? new Origin(lineage, 0, false);
    }
    // A plain value in a `Promise.all` is wrapped in a promise, which is no fake.
    if (this.held) [origin.role, this.held] = [this.held.role, undefined];
    if (within.combinator) origin.role = "combined";
    if (origin.parent?.role === "wait") return origin;

    if (hasFakes && (isProof || !parent)) origin.caller = new Caller(entry);
    origin.isMadeResolved = within.resolve !== undefined;
    // Nobody has looked at the promise that the engine wraps a plain value or a thenable in.
    const isWrapped = origin.parent?.parent !== undefined && origin.parent.role === undefined;
    if (isWrapped && origin.caller?.author === "user") this.parts.assumed.add("instant");
    if (isWrapped) this.waiting.delete(origin.parent!);
    if (recorder.places === "all") {
      origin.site = new CallSite(undefined, FRAMES);
      if (parent) this.waiting.add(origin);
    }
    return origin;
  }

  settled(origin: Origin): void {
    const { lineage, observer } = this.parts;
    origin.settledIn = lineage.step;
    origin.settledBy = lineage.job;
    this.waiting.delete(origin);
    if (origin.isShared) observer?.shared(lineage.step);
  }

  /** The code that waited for `origin.parent` is about to run. */
  resuming(origin: Origin): void {
    const { lineage, queue, recorder, observer, assumed } = this.parts;
    const { parent, caller } = origin;
    const hadWaited = this.waiting.delete(origin) && origin.step < lineage.step;
    if (origin.role === "combined") observer?.shared(lineage.step);
    if (!parent || parent.role === "wait") return;

    if (parent.role === "fake") {
      // A fake that was held has had its event.
      const site = origin.step === lineage.step && siteOf(origin.site, parent.site);
      if (site && site.isOwn) recorder.resume(origin.branch ?? laneOf(origin.goroutine), site);
      return;
    }
    const isWoken = origin.goroutine !== lineage.goroutine || origin.branch !== lineage.branch;
    if (hadWaited && isWoken && origin.site!.isDirect && origin.role !== "combined") {
      recorder.resume(origin.branch ?? laneOf(origin.goroutine), origin.site);
    }
    // On the real event loop, a goroutine that is ready could have run just before this.
    if (queue.ready > 0 && !assumed.has("hops") && caller?.author === "user") {
      assumed.add(parent.caller?.author === "gochan" ? "returns" : "hops");
    }
  }

  /** Code is subscribing to `promise`. */
  subscribed(promise: Promise<unknown>, entry: object): void {
    const { lineage, observer } = this.parts;
    if (!hasHooks) this.probe(promise, entry);
    const origin = lineage.originOf(promise);
    if (hasHooks && origin?.hold) this.held = origin;
    if (!observer || origin?.step === lineage.step) return;
    // Which of two steps comes first decides in which of them the subscriber goes on.
    observer.shared(lineage.step);
    if (origin) origin.isShared = true;
    if (origin?.settledIn) observer.shared(origin.settledIn);
  }

  /** With no hooks, a subscription of our own goes just ahead of the real one, and speaks for it. */
  private probe(promise: Promise<unknown>, entry: object): void {
    const { lineage } = this.parts;
    const origin = this.promised({}, promise, entry)!;
    const announce = () => {
      lineage.beginJob();
      if (origin.parent && !origin.parent.settledIn) this.settled(origin.parent);
      this.resuming(origin);
      lineage.become(origin.goroutine, origin.branch);
    };
    void subscribe(origin.parent?.hold?.standIn() ?? promise, announce, announce);
  }

  /** A call of `Promise.all` or its like. What each of its promises has set off becomes a branch. */
  combining(promises: unknown): void {
    const isTraced = hasHooks && this.parts.recorder.places === "all";
    if (isTraced && Array.isArray(promises)) this.branchOff(promises);
  }

  /** The branches have already begun, one after another, so each is a stretch of what this job made. */
  private branchOff(promises: unknown[]): void {
    const { lineage, recorder } = this.parts;
    const { born, job, goroutine, branch: trunk } = lineage;
    const starts = promises.flatMap((promise) => {
      let origin = promise instanceof Promise ? lineage.originOf(promise) : undefined;
      while (origin?.parent?.job === job) origin = origin.parent;
      return origin?.job === job && origin.role !== "wait" ? [origin] : [];
    });
    const firsts = [...new Set(starts)].sort((a, b) => a.index - b.index);
    if (firsts.length < 2) return;
    const here = new CallSite(undefined, FRAMES);
    firsts.forEach((first, i) => {
      const next = firsts[i + 1];
      const stretch = born.slice(first.index, next?.index);
      const name = stretch.map(({ site }) => site?.calledFrom(here)).find(Boolean);
      const branch = recorder.branchOff(goroutine, name ?? "", first.events, next?.events);
      for (const origin of stretch) if (origin.branch === trunk) origin.branch = branch;
    });
  }
}
