import type { RecvChan } from "../chan/index.js";
import {
  checkBound,
  checkFunction,
  checkOption,
  wrong,
  wrongNumber,
} from "../runtime/arguments.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import type { Source } from "../runtime/source.js";
import type { WorkerFunc, WorkerFuncs } from "../split/index.js";
import { checkFuncs } from "../split/split-for/worker-funcs.js";
import { type Context, withoutCancel } from "../sync/index.js";
import { Consumer, type Start } from "./run.js";
import * as stages from "./stages.js";
import type { BatchOptions, Pipe, StageOptions } from "./types.js";

/**
 * Begins a pipeline over an iterable, an async iterable such as a stream, or a channel. The first
 * failure, a `break`, `take` or `ctx` stops it. A channel is not closed, and gives up nothing more.
 *
 * @example
 * ```ts
 * import { background, pipe } from "gochan";
 *
 * const lengths = await pipe(background(), ["one", "three", "eleven"])
 *   .map(async (word) => word.length, { workers: 2 })
 *   .filter((length) => length > 3)
 *   .toArray();
 * console.log(lengths);
 * ```
 * ```text
 * [ 5, 6 ]
 * ```
 *
 * @group Pipelines
 */
export function pipe<T>(ctx: Context, source: Iterable<T> | AsyncIterable<T>): Pipe<T> {
  withoutCancel(ctx); // refuses what is no context
  stages.checkValues("source", source);
  return new Pipeline(ctx, stages.source(source));
}

/** Checks the arguments, and that each pipe is used once. */
class Pipeline<T> implements Pipe<T> {
  private readonly subject: Subject = { kind: "pipe" };
  private usedBy: string | undefined = undefined;

  constructor(
    private readonly ctx: Context,
    private readonly start: Start<T>,
  ) {
    scheduler?.touch(this.subject, "new");
  }

  map<R>(fn: WorkerFunc<T, R> | WorkerFuncs<T, R>, options?: StageOptions<T>): Pipe<R> {
    return this.add("map()", stages.map(this.start, workOf(fn, options)));
  }

  filter(fn: WorkerFunc<T, unknown>, options?: StageOptions<T>): Pipe<T> {
    return this.add("filter()", stages.filter(this.start, workOf(fn, options)));
  }

  flatMap<R>(
    fn: WorkerFunc<T, Iterable<R> | AsyncIterable<R>>,
    options?: StageOptions<T>,
  ): Pipe<R> {
    return this.add("flatMap()", stages.flatMap(this.start, workOf(fn, options)));
  }

  batch(size: number, options?: BatchOptions): Pipe<T[]> {
    checkBound("size", size, 1);
    checkOption("options", options, "object");
    const within = options?.within;
    if (within !== undefined && !(typeof within === "number" && within >= 0)) {
      throw wrongNumber("options.within", "a number of milliseconds, 0 or more", within);
    }
    return this.add("batch()", stages.batch(this.start, size, within));
  }

  take(count: number): Pipe<T> {
    checkBound("count", count, 0);
    return this.add("take()", stages.take(this.start, count));
  }

  through<R>(stage: (input: RecvChan<T>, done: RecvChan<void>) => RecvChan<R>): Pipe<R> {
    checkFunction("stage", stage);
    return this.add("through()", stages.through(this.start, stage));
  }

  onDrop(fn: (item: T) => unknown): Pipe<T> {
    checkFunction("fn", fn);
    return this.add("onDrop()", stages.onDrop(this.start, fn));
  }

  forEach(fn: WorkerFunc<T, unknown>, options?: Omit<StageOptions<T>, "ordered">): Promise<void> {
    const drain = async () => {
      const start = stages.forEach(this.start, workOf(fn, options));
      await this.run("forEach()", start).next(); // it has no outputs, so this is the end
    };
    return drain();
  }

  toArray(): Promise<T[]> {
    const collect = async () => this.run("toArray()", this.start).collect();
    return collect();
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return this.run("a loop", this.start);
  }

  gochanSource(): Source<T> {
    return this.run("another pipe", this.start);
  }

  private add<R>(user: string, start: Start<R>): Pipe<R> {
    this.use(user);
    return new Pipeline(this.ctx, start);
  }

  private run<R>(user: string, start: Start<R>): Consumer<R> {
    this.use(user);
    return new Consumer(this.ctx, start);
  }

  private use(user: string): void {
    scheduler?.touch(this.subject, "write");
    if (this.usedBy) {
      throw new Error(
        `a pipe can be used once, and ${this.usedBy} has used this one: go on from the pipe that a stage returns, or call pipe() again`,
      );
    }
    this.usedBy = user;
  }
}

function workOf<T, R>(
  fn: WorkerFunc<T, R> | WorkerFuncs<T, R>,
  options: StageOptions<T> = {},
): stages.Work<T, R> {
  checkOption("options", options, "object");
  const { workers, ordered = true, onError } = options;
  if (workers !== undefined) checkBound("options.workers", workers, 1);
  checkOption("options.ordered", ordered, "boolean");
  checkOption("options.onError", onError, "function");
  if (!Array.isArray(fn)) {
    checkFunction("fn", fn);
    return { funcs: [fn as WorkerFunc<T, R>], workers: workers ?? 1, ordered, onError };
  }
  checkFuncs("fn", fn);
  if (workers !== undefined && workers !== fn.length) {
    const accepted = `left out, or ${fn.length}, since each function in the array is a worker`;
    throw wrong("options.workers", accepted, workers, RangeError);
  }
  return { funcs: [...(fn as WorkerFuncs<T, R>)], workers: fn.length, ordered, onError };
}
