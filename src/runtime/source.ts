import { inner } from "./scheduler.js";

/** Values to be read in order, from something that can be let go of while a read is waiting. */
export interface Source<T> {
  /** After a release it is done, and a read that the release breaks off is done too. */
  next(): IteratorResult<T> | Promise<IteratorResult<T>>;
  /**
   * Calls `return()`, destroys a Node stream or cancels a web stream: once, and not if the values
   * have ended. It waits for that unless a read is waiting, which an async generator would finish first.
   */
  release(): Promise<void>;
}

const DONE = { done: true, value: undefined } as const;

export function openSource<T>(values: Iterable<T> | AsyncIterable<T>): Source<T> {
  if (Symbol.asyncIterator in Object(values)) return openAsyncSource(values as AsyncIterable<T>);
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
  const iterator = interruptible(values);
  let open = true;
  let reading = false;
  return {
    async next() {
      if (!open) return DONE;
      reading = true;
      try {
        const step = await inner(iterator.next());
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
      else await inner(returned);
    },
  };
}

/** A stream's own iterator puts `return()` off until its next value, which may never come. */
function interruptible<T>(values: AsyncIterable<T>): AsyncIterator<T> {
  const stream = values as Partial<ReadableStream<T> & { pipe: unknown; destroy(): void }>;
  if (typeof stream.getReader === "function") return iteratorOf(stream.getReader());

  const iterator = values[Symbol.asyncIterator]();
  if (typeof stream.pipe !== "function" || typeof stream.destroy !== "function") return iterator;
  return {
    next: () => iterator.next(),
    return() {
      stream.destroy!();
      return iterator.return?.() ?? Promise.resolve(DONE);
    },
  };
}

function iteratorOf<T>(reader: ReadableStreamDefaultReader<T>): AsyncIterator<T> {
  return {
    async next() {
      let step: IteratorResult<T> = DONE;
      try {
        return (step = (await inner(reader.read())) as IteratorResult<T>);
      } finally {
        if (step.done) reader.releaseLock();
      }
    },
    async return() {
      const cancelled = reader.cancel();
      reader.releaseLock();
      await inner(cancelled);
      return DONE;
    },
  };
}
