import { isWebStream, iteratorOf } from "./streams.js";

/** Values to be read in order, from something that can be let go of while a read is waiting. */
export interface Source<T> {
  /** After a release it is done, and a read that the release breaks off is done too. */
  next(): IteratorResult<T> | Promise<IteratorResult<T>>;
  /**
   * Calls `return()`, destroys a Node stream or cancels a web stream: once, and not if the values
   * have ended. It waits for `return()` unless a read is waiting, which a generator would finish first.
   */
  release(): Promise<void>;
}

const DONE = { done: true, value: undefined } as const;

/** Safari's web streams are not async iterables. */
export function isAsyncSource(values: unknown): boolean {
  return Symbol.asyncIterator in Object(values) || isWebStream(values);
}

export function openSource<T>(values: Iterable<T> | AsyncIterable<T>): Source<T> {
  if (isAsyncSource(values)) return openAsyncSource(values as AsyncIterable<T>);
  const iterator = (values as Iterable<T>)[Symbol.iterator]();
  let open = true;
  return {
    next() {
      if (!open) return DONE;
      open = false; // stays so if it throws
      const step = iterator.next();
      open = !step.done;
      return step;
    },
    async release() {
      if (!open) return;
      open = false;
      iterator.return?.();
    },
  };
}

export function openAsyncSource<T>(values: AsyncIterable<T>): Source<T> {
  const iterator = iteratorOf(values);
  let open = true;
  let reading = false;
  return {
    async next() {
      if (!open) return DONE;
      reading = true;
      try {
        const step = await iterator.next();
        if (step.done) open = false;
        return step;
      } catch (error) {
        if (!open) return DONE;
        open = false;
        throw error;
      } finally {
        reading = false;
      }
    },
    async release() {
      if (!open) return;
      open = false;
      const returned = Promise.resolve(iterator.return?.());
      if (reading) returned.catch(() => {});
      else await returned;
    },
  };
}
