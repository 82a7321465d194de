import { throwIfAborted } from "../../runtime/abort.js";
import { checkBound, checkCount, checkFunction, checkOption } from "../../runtime/arguments.js";
import { Chan } from "../../chan/index.js";
import { scheduler } from "../../runtime/scheduler.js";
import { background, type Context, ErrGroup } from "../../sync/index.js";
import { LazyWorkers } from "../lazy-workers.js";
import { coreCount } from "./core-count.js";

/**
 * A piece of work that keeps its own outcome, for the collector to read.
 *
 * @group Worker pools
 */
export interface Work<R = unknown> {
  /** Does the work, and is awaited. Throwing stops the whole run. */
  do(): unknown;
  /** A failure of this item alone. */
  getError(): Error | undefined;
  result(): R;
}

/**
 * Returns the next item, or nothing when there are no more.
 *
 * @group Worker pools
 */
export type WorkGenerator<W> = () => W | null | undefined | PromiseLike<W | null | undefined>;

/**
 * Sees each finished item once, one at a time. It is awaited.
 *
 * @group Worker pools
 */
export type WorkCollector<W> = (work: W) => unknown;

/**
 * Options of {@link Processor}.
 *
 * @group Worker pools
 */
export interface ProcessorOptions<W> {
  /** The default is the number of cores. */
  readonly workers?: number | undefined;
  /** The size of each of the two queues. The default is 100 for each worker. */
  readonly queue?: number | undefined;
  readonly collector?: WorkCollector<W> | undefined;
}

/**
 * Fork and join: generator → queue → workers → queue → collector. A full queue slows its source.
 *
 * @example
 * ```ts
 * import { Processor } from "gochan";
 *
 * function shout(word: string) {
 *   return { do: () => (word = word.toUpperCase()), getError: () => undefined, result: () => word };
 * }
 * const items = [shout("hello")];
 * await new Processor(() => items.pop(), { collector: (work) => console.log(work.result()) }).process();
 * ```
 * ```text
 * HELLO
 * ```
 *
 * @group Worker pools
 */
export class Processor<W extends Work> {
  private readonly workers: number;
  private readonly queue: number;
  private readonly collector: WorkCollector<W> | undefined;
  private running = false;

  constructor(
    private readonly generator: WorkGenerator<W>,
    options?: ProcessorOptions<W>,
  ) {
    checkFunction("generator", generator);
    checkOption("options", options, "object");
    this.workers = options?.workers ?? coreCount();
    checkCount("options.workers", this.workers, 1);
    this.queue = options?.queue ?? 100 * this.workers;
    checkBound("options.queue", this.queue, 0);
    this.collector = options?.collector;
    checkOption("options.collector", this.collector, "function");
  }

  /**
   * Runs until every item is collected. A throw from the generator, `do` or the collector stops the
   * run, as does `ctx`. Then it rejects with that error, or `ctx.err()`, once the calls under way end.
   */
  process(ctx: Context = background()): Promise<void> {
    return this.run(ctx);
  }

  private async run(ctx: Context): Promise<void> {
    if (this.running) {
      throw new Error("process() is already running: await it before the next call");
    }
    const [group, run] = ErrGroup.withContext(ctx);
    const { generator: next, collector: collect } = this;
    const pending = new Chan<W>(this.queue, { name: "pending" });
    const finished = new Chan<W>(this.queue, { name: "finished" });
    let working = 0;
    /** Stands for `working`. */
    const state = { kind: "Processor" };

    // A stop makes every wait on `run` reject, and the group drops errors that follow the first.
    async function generator() {
      for (let work; !run.err() && (work = await next()) != null;) {
        await pending.send(work, run);
      }
      pending.close();
    }
    async function perform(work: W) {
      lazyWorkers.busy();
      await work.do();
      await finished.send(work, run);
      lazyWorkers.idle();
    }
    async function worker() {
      await each(pending, perform);
      scheduler?.touch(state, "write");
      if (--working === 0) finished.close();
    }
    async function collector() {
      await each(finished, (work) => collect?.(work));
    }
    async function each(queue: Chan<W>, fn: (work: W) => unknown) {
      for (;;) {
        const [work, ok] = await queue.recv(run);
        throwIfAborted(run.signal);
        if (!ok) return;
        await fn(work);
      }
    }

    const lazyWorkers = new LazyWorkers(this.workers, () => {
      scheduler?.touch(state, "write");
      working++;
      group.tryGo(worker);
    });

    this.running = true;
    group.tryGo(generator);
    lazyWorkers.add();
    group.tryGo(collector);
    await group.wait().finally(() => (this.running = false));
  }
}
