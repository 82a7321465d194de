import type { RecvChan } from "../chan/index.js";
import type { WorkerFunc, WorkerFuncs } from "../split/index.js";
import type { Context } from "../sync/index.js";

/**
 * Options of a stage that calls a function for each item.
 *
 * @group Pipelines
 */
export interface StageOptions<T> {
  /** How many calls may run at once, up to `Infinity`. The default is 1, or the length of an array of functions. */
  readonly workers?: number | undefined;
  /** Whether outputs keep the order of their items. The default is true. */
  readonly ordered?: boolean | undefined;
  /** Hears of a failed call, and is awaited. The item is skipped and the run goes on, unless this throws. */
  readonly onError?: ((error: Error, item: T) => unknown) | undefined;
}

/**
 * Options of {@link Pipe.batch}.
 *
 * @group Pipelines
 */
export interface BatchOptions {
  /** A batch that is not yet full goes this many milliseconds after its first item. */
  readonly within?: number | undefined;
}

/**
 * A source and its stages. Nothing starts until `forEach`, `toArray` or a `for await`, and it runs
 * once. When the run settles or its loop is left, every call has ended and the source is released.
 *
 * @group Pipelines
 */
export interface Pipe<T> extends AsyncIterable<T> {
  /** Replaces each item with `fn`'s result. Given an array, such as `pool.funcs`, each function is a worker. */
  map<R>(fn: WorkerFunc<T, R> | WorkerFuncs<T, R>, options?: StageOptions<T>): Pipe<R>;
  /** Keeps the items for which `fn`'s result is truthy. A type guard narrows them. */
  filter<S extends T>(fn: (item: T, ctx: Context) => item is S, options?: StageOptions<T>): Pipe<S>;
  filter(fn: WorkerFunc<T, unknown>, options?: StageOptions<T>): Pipe<T>;
  /** Replaces each item with all that `fn`'s result yields. The call lasts until that has been read. */
  flatMap<R>(fn: WorkerFunc<T, Iterable<R> | AsyncIterable<R>>, options?: StageOptions<T>): Pipe<R>;
  /** Gathers items into arrays of `size`. The last may be shorter, and none is empty. */
  batch(size: number, options?: BatchOptions): Pipe<T[]>;
  /** Passes on the first `count` items, and stops the stages before it. */
  take(count: number): Pipe<T>;
  /** Adds a stage made of channels. It closes its output when `input` closes, and gives up when `done` does. */
  through<R>(stage: (input: RecvChan<T>, done: RecvChan<void>) => RecvChan<R>): Pipe<R>;
  /**
   * Hears of each item that the stage before has produced and that is never passed on, whatever ends
   * the run. Use it to close what an item holds. The run awaits `fn` before it settles.
   */
  onDrop(fn: (item: T) => unknown): Pipe<T>;
  /** Runs the pipe, and calls `fn` for each item. Rejects with the first failure, or `ctx.err()`. */
  forEach(fn: WorkerFunc<T, unknown>, options?: Omit<StageOptions<T>, "ordered">): Promise<void>;
  /** Runs the pipe, and collects its items. Rejects with the first failure, or `ctx.err()`. */
  toArray(): Promise<T[]>;
}
