// The rules of a run:
//
// 1. A stop travels upstream, as cancellation. Each stage has a context, and gives the stage before
//    it a child of that. The consumer holds the root.
// 2. The end travels downstream, as a close. A stage closes its output once its own workers, and
//    all the stages before it, have ended. So the consumer sees the end last.
// 3. A failure cancels what comes after its item: the later calls of its stage, and all upstream.
//    The earlier items go on to the consumer.
// 4. A failure counts only if its own context is live. By (3) it is then earlier than any failure
//    so far, and takes that one's place.
// 5. An item has one owner at a time. An owner that stops drops the item, and so does not lose it.
// 6. A clean-up that fails counts only if nothing else does.

import { scheduler, type Subject } from "../runtime/scheduler.js";
import type { Source } from "../runtime/source.js";
import { type Cancel, type Context, withCancel } from "../sync/index.js";
import { type Drop, type Outlet, receive, receiveNow } from "./outlet.js";

/** Starts a source and its stages, which run until their items end or `ctx` is cancelled. */
export type Start<T> = (run: Run, ctx: Context, drop?: Drop<T>) => Outlet<T>;

/** What the stages of one run share. */
export class Run {
  private readonly subject: Subject = { kind: "run" };
  private failure: { error: unknown } | undefined = undefined;
  /** Whether the failure may have changed an output, as it does a batch that it cuts short. */
  private shows = false;
  private over = false;
  private readonly cleanUps = new Set<Promise<void>>();
  private cleanUpFailure: { error: unknown } | undefined = undefined;

  /** @param stop Cancels every stage. */
  constructor(readonly stop: Cancel) {
    scheduler?.touch(this.subject, "new");
  }

  /** Notes a failure of something that ran under `ctx`. Returns whether it counts (4). */
  fail(ctx: Context, error: unknown): boolean {
    if (ctx.err()) return false;
    scheduler?.touch(this.subject, "write");
    this.failure = { error };
    return true;
  }

  /** A stage under `ctx` needs no more items, so a failure among those read ahead does not matter. */
  forgive(ctx: Context): void {
    scheduler?.touch(this.subject, "write");
    if (!ctx.err() && !this.shows) this.failure = undefined;
  }

  /** A stage is about to emit something for the end of its input, such as a short batch. */
  flushing(): void {
    scheduler?.touch(this.subject, "write");
    // That output is wrong if a failure ended the input, so nobody may get it without the error.
    if (this.failure) this.shows = true;
  }

  /** The run waits for `action` before it settles. */
  cleanUp(action: () => unknown): void {
    scheduler?.touch(this.subject, "write");
    const attempt = async () => void (await action());
    const done: Promise<void> = attempt()
      .catch((error: unknown) => this.failedCleanUp(error))
      .then(() => void this.cleanUps.delete(done));
    this.cleanUps.add(done);
  }

  failedCleanUp(error: unknown): void {
    scheduler?.touch(this.subject, "write");
    this.cleanUpFailure ??= { error };
  }

  /** Waits for the clean-ups. Throws `failure`, or else theirs to the first who asks (6). */
  async settle(failure: { error: unknown } | undefined): Promise<void> {
    while (this.cleanUps.size > 0) await Promise.all(this.cleanUps);
    failure ??= this.cleanUpFailure;
    this.cleanUpFailure = undefined;
    if (failure) throw failure.error;
  }

  /** Stops the run for the consumer. Gives its failure, if any, to the first to end it. */
  end(parent: Context): { error: unknown } | undefined {
    scheduler?.touch(this.subject, "write");
    if (this.over) return undefined;
    this.over = true;
    const cancelled = parent.err();
    this.stop(); // by (4), no later failure counts
    return this.failure ?? (cancelled && { error: cancelled });
  }
}

const DONE = { done: true, value: undefined } as const;

/**
 * The consumer's end of a run. An async generator would be shorter, but `yield` unwraps an item
 * that is a promise, and its `return` cannot withdraw a blocked receive.
 */
export class Consumer<T> implements AsyncIterableIterator<T>, Source<T> {
  private readonly ctx: Context;
  private readonly run: Run;
  private readonly last: Outlet<T>;

  constructor(
    private readonly parent: Context,
    start: Start<T>,
  ) {
    const [ctx, stop] = withCancel(parent);
    this.ctx = ctx;
    this.run = new Run(stop);
    this.last = start(this.run, ctx);
  }

  next(): Promise<IteratorResult<T>> {
    const item = receiveNow(this.ctx, this.last);
    if (item) return Promise.resolve({ done: false, value: item.value });
    return this.waitForNext();
  }

  return(): Promise<IteratorResult<T>> {
    return this.release().then(() => DONE);
  }

  async release(): Promise<void> {
    this.run.end(this.parent);
    await this.last.ended();
    return this.run.settle(undefined);
  }

  /** All the items. If the run fails, nobody gets those that were collected, so they are dropped. */
  async collect(): Promise<T[]> {
    const items: T[] = [];
    try {
      for (let step; !(step = await this.next()).done;) items.push(step.value);
      return items;
    } catch (error) {
      for (const item of items) this.last.drop?.(item);
      await this.run.settle({ error });
      throw error;
    }
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private async waitForNext(): Promise<IteratorResult<T>> {
    const { value, ok } = await receive(this.ctx, this.last);
    if (ok) return { done: false, value };

    const failure = this.run.end(this.parent);
    await this.last.ended();
    await this.run.settle(failure);
    return DONE;
  }
}
