// A stream's own iterator puts `return()` off until its next value, which may never come. These
// release a stream at once, and otherwise as a `for await` does.

interface Emitter {
  on(event: "error", listener: (error: unknown) => void): void;
  off?(event: "error", listener: (error: unknown) => void): void;
}

interface NodeStream extends Emitter {
  destroy(): void;
}

const DONE = { done: true, value: undefined } as const;

const has = (value: unknown, ...methods: string[]) =>
  methods.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === "function");

export function isWebStream(values: unknown): values is ReadableStream {
  return has(values, "getReader");
}

function isNodeStream(values: unknown): values is NodeStream {
  return has(values, "on", "pipe", "destroy");
}

/** For each emitter that is yet to be read: the function that throws its early error, if it had one. */
const held = /* @__PURE__ */ new WeakMap<object, () => void>();

/**
 * An `error` event that nobody listens to ends the process, and an iterator listens only once it is
 * read. This keeps such an error for {@link iteratorOf}.
 */
export function holdErrors(values: object): void {
  if (held.has(values) || !(Symbol.asyncIterator in Object(values)) || !has(values, "on")) return;
  const emitter = values as Emitter;
  let early: { error: unknown } | undefined;
  const listener = (error: unknown) => void (early ??= { error });
  emitter.on("error", listener);
  held.set(values, () => {
    held.delete(values);
    // A stream keeps the listener, since releasing it emits an error too.
    if (!isNodeStream(values)) emitter.off?.("error", listener);
    if (!early) return;
    if (isNodeStream(values)) destroy(values);
    throw early.error;
  });
}

export function iteratorOf<T>(values: AsyncIterable<T>): AsyncIterator<T> {
  if (isWebStream(values)) return ofReader((values as ReadableStream<T>).getReader());

  holdErrors(values);
  held.get(values)?.();
  const iterator = values[Symbol.asyncIterator]();
  if (!isNodeStream(values)) return iterator;
  return {
    next: () => iterator.next(),
    return() {
      destroy(values);
      return iterator.return?.() ?? Promise.resolve(DONE);
    },
  };
}

/** Node's loop uses this function. Unlike the method, it spares a request's socket for the response. */
function destroy(stream: NodeStream): void {
  const { process } = globalThis as Partial<typeof globalThis>;
  const streams = process?.getBuiltinModule?.("stream") as
    { destroy?(stream: NodeStream): void } | undefined;
  if (streams?.destroy) streams.destroy(stream);
  else stream.destroy();
}

function ofReader<T>(reader: ReadableStreamDefaultReader<T>): AsyncIterator<T> {
  return {
    async next() {
      let step: IteratorResult<T> = DONE;
      try {
        return (step = (await reader.read()) as IteratorResult<T>);
      } finally {
        if (step.done) reader.releaseLock();
      }
    },
    return() {
      // It is not awaited: on a branch of a tee, it settles only when the other branch has ended too.
      reader.cancel().catch(() => {});
      reader.releaseLock();
      return Promise.resolve(DONE);
    },
  };
}
