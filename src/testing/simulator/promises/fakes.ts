// Undeclared fakes: judging each promise at the first look, and delaying it if the schedule says so.

import type { InspectOptions } from "node:util";
import { CallSite } from "../../../trace/call-site.js";
import { type Author, Stack, TOP_FRAMES } from "../../../trace/stack.js";
import { spinning } from "../../report.js";
import type { Execution } from "../core/execution.js";
import type { Task } from "../core/run-queue.js";
import { Native, soon, subscribe, unseen } from "../host/native-promise.js";
import { builtin, hasHooks } from "../host/real.js";
import type { NodeWork } from "../io/node-work.js";
import type { TestClock } from "../platform/test-clock.js";
import { type Awaits, siteOf } from "./awaits.js";
import { DelayedPromise } from "./delayed-promise.js";
import { judge } from "./judge.js";
import type { PromiseInfo } from "./promise-info.js";

const isUsers = (author: Author | undefined) => author === "user" || author === "mock";

export class Fakes {
  /** A promise that was no fake was delayed for a moment, so this run may not be one that is possible. */
  isRough = false;
  /** Those whose release is not yet in the queue, oldest first. */
  private unqueued: { delayed: DelayedPromise; task: Task }[] = [];

  constructor(
    private readonly run: Execution & { readonly testClock: TestClock },
    private readonly awaits: Awaits,
    private readonly work: NodeWork,
  ) {}

  /** Code is looking at `promise`, as it does to subscribe. The first look decides whether it is delayed. */
  look(promise: Promise<unknown>, entry: object): DelayedPromise | undefined {
    const { assumed, context } = this.run;
    const info: PromiseInfo | undefined =
      context.snapshotOf(promise) ?? (hasHooks ? undefined : context.capture(promise));
    if (!info) {
      if (this.run.isAudited && this.authorOf(new Stack(TOP_FRAMES, entry)) === "user") {
        assumed.add("instant");
      }
    } else if (!info.role && !info.isWait) {
      if (info.parent) info.role = "plain";
      else if (hasHooks) this.decide(promise, info, entry);
      else this.guess(promise, info, entry);
      if (this.run.isAudited && info.role === "plain" && !info.delayed) this.audit(info, entry);
    }
    return info?.delayed;
  }

  /** Queues the release of each that has settled, in the order in which they were delayed. */
  flush(): void {
    if (this.unqueued.length === 0) return;
    for (const { delayed, task } of this.unqueued) {
      if (delayed.outcome && !delayed.isReleased) this.run.queue.push(task);
    }
    this.unqueued = this.unqueued.filter(({ delayed }) => !delayed.outcome);
  }

  private decide(promise: Promise<unknown>, info: PromiseInfo, entry: object): void {
    const {
      run: { assumed, context },
      work,
    } = this;
    let author: Author | undefined;
    const looker = () => (author ??= this.authorOf(new Stack(TOP_FRAMES, entry)));
    const ruling = judge({
      state() {
        if (!info.settledIn) return work.hasBegun ? "working" : "pending";
        return info.settledBy === info.job ? "ready" : "settled";
      },
      maker: () => this.authorOf(info.maker),
      looker,
      isNew: () => info.job === context.job || (info.settledIn !== undefined && isUsersCall(info)),
    });
    if (ruling === "undecided") return;

    info.role = "plain";
    if (ruling === "fake") {
      // Sampling varies a fake whoever awaits it, and so need not ask.
      this.vary(promise, info, this.run.isAudited && looker() === "gochan");
    } else if (ruling === "kept") {
      assumed.add("instant");
    } else if (ruling === "import") {
      leaveToLoader(context.created);
      this.delay(promise, info, "result", work.begin());
    } else if (ruling === "work" && work.claim(info)) {
      this.delay(promise, info, "result");
    }
  }

  /** With no hooks, a promise counts as new at the first look, and its maker is not known. */
  private guess(promise: Promise<unknown>, info: PromiseInfo, entry: object): void {
    const { choices, assumed } = this.run;
    const stack = new Stack(TOP_FRAMES, entry);
    const looker =
      this.authorOf(stack) ?? (stack.authors.includes("helper") ? "dependency" : undefined);
    const settled = isSettled(promise);
    if (looker === "dependency" && settled !== false) return void assumed.add("dependencies");
    info.role = "plain";
    if (settled === false || (!isUsers(looker) && looker !== "gochan")) return;

    const position = choices.made.length;
    this.vary(promise, info, looker === "gochan");
    if (settled || choices.made.length === position) return;
    // A browser tells a microtask later whether it had settled. If not, there was no choice.
    let hadSettled = false;
    const note = () => (hadSettled = true);
    void subscribe(promise, note, note);
    soon(() => {
      if (hadSettled) return;
      const { delayed } = info;
      choices.withdraw(position);
      Object.assign(info, { role: "plain", delayed: undefined });
      if (!delayed) return;
      this.isRough = true;
      const release = () => delayed.release();
      void subscribe(promise, release, release);
    });
  }

  /** A library's promise that takes no time here may stand for I/O, as an in-memory store's does. */
  private audit({ maker }: PromiseInfo, entry: object): void {
    const isLibrarys = maker?.author === "dependency" || maker?.author === "host";
    if (isLibrarys && new Stack(TOP_FRAMES, entry).author === "user") {
      this.run.assumed.add("libraries");
    }
  }

  private authorOf(stack: Stack | undefined): Author | undefined {
    return stack?.author === "gochan" && this.run.chooser.isSelfCheck ? "user" : stack?.author;
  }

  /** @param isGiven gochan itself awaits it. */
  private vary(promise: Promise<unknown>, info: PromiseInfo, isGiven: boolean): void {
    const { assumed, choices, context, cpu } = this.run;
    info.role = "fake";
    assumed.add("effects");
    if (isGiven) assumed.add("given");
    const isSlow = choices.pick(2, isGiven ? "given" : "fake") === 1;
    // A busy run delays its fakes, so that time can pass. But `await Promise.resolve()` is how code
    // waits for one microtask, and a loop of those never lets the real event loop turn.
    const isBare = info.resolvedWith?.length === 0;
    if (!isSlow && cpu.mayGoOn(isBare)) return;
    if (!isSlow && isBare && context.jobsInStep > cpu.steps / 2) {
      this.run.fail(spinning(new CallSite(undefined)));
    }
    this.delay(promise, info, "fake");
  }

  private delay(
    promise: Promise<unknown>,
    info: PromiseInfo,
    kind: "fake" | "result",
    onSettled?: () => void,
  ): void {
    const { context, limits, queue, recorder, testClock } = this.run;
    const delayed = (info.delayed = new DelayedPromise(promise, onSettled));
    const site = siteOf(context.here(), info.site);
    const end = recorder.delay(context.goroutine, site, kind, site !== info.site);
    // Logging in to a server may need crypto.
    const isUrgent = kind === "result" && queue.isHurrying;
    const release = () => {
      if (!delayed.outcome || delayed.isReleased) return;
      stopWatching?.();
      info.delayed = undefined;
      this.awaits.settled(info);
      end();
      delayed.release();
    };
    const stopWatching =
      kind === "fake" ? testClock.afterAdvance(limits.lag, () => soon(release)) : undefined;
    const task = queue.make(kind, release);
    this.unqueued.push({ delayed, task: Object.assign(task, { site, owner: info, isUrgent }) });
  }
}

/** A call's promise stays new until somebody looks. `Promise.resolve()` is often kept as a marker. */
function isUsersCall({ maker, resolvedWith }: PromiseInfo): boolean {
  if (maker?.author === "mock") return true;
  return maker?.author === "user" && !resolvedWith && maker.authors[0] !== "builtin";
}

const isRunners = (maker: Stack) =>
  maker.author === "dependency" && maker.includes(/[\\/]vitest[\\/]dist[\\/]/);

/** A module is loaded once for the whole process, so what the loader has begun goes on outside. */
function leaveToLoader(created: readonly PromiseInfo[]): void {
  let isLoaders = false;
  for (const info of created) {
    const { maker, parent, job } = info;
    if (maker && !parent) {
      isLoaders =
        maker.author === "loader" || (isLoaders && (maker.author === "host" || isRunners(maker)));
    }
    const isProgramsOwn = parent?.job === job && parent.maker && !parent.isOutside;
    info.isOutside ||= isLoaders && !isProgramsOwn;
  }
}

const inspect = builtin?.("util").inspect;
const BRIEFLY: InspectOptions = { depth: 0, customInspect: false, maxStringLength: 0 };

/** Undefined in a browser, which has no way to tell at once. */
export function isSettled(promise: Promise<unknown>): boolean | undefined {
  if (!inspect) return undefined;
  // Without a plain constructor to find, `inspect` would not know it for a promise.
  Reflect.defineProperty(promise, "constructor", { value: Native, configurable: true });
  const text = unseen(() => inspect(promise, BRIEFLY));
  Reflect.deleteProperty(promise, "constructor");
  return !/^[^{]*\{\s*<pending>/.test(text);
}
