import { onAbort } from "../runtime/abort.js";
import { liveSignal, type WaitOptions, wrong } from "../runtime/arguments.js";
import type { Chan } from "./chan.js";
import { mayGoOn, ready } from "../runtime/wait.js";

export async function sendAll<T>(
  chan: Chan<T>,
  values: Iterable<T> | AsyncIterable<T>,
  options: WaitOptions | undefined,
): Promise<void> {
  const signal = liveSignal(options);
  if (Symbol.asyncIterator in Object(values)) {
    await relay(chan, (values as AsyncIterable<T>)[Symbol.asyncIterator](), signal);
  } else if (Symbol.iterator in Object(values)) {
    for (const value of values as Iterable<T>) {
      // The same as awaiting every send, but with no promise where it could only be resolved
      // already: nothing asks this goroutine to give way, and the value fits.
      if (signal?.aborted || !mayGoOn() || !chan.trySend(value)) {
        await chan.send(value, options);
      }
    }
  } else {
    throw wrong("values", "an iterable or async iterable", values);
  }
  return ready();
}

/** An abort must also end a wait for the source, which no `send` is there to notice. */
function relay<T>(chan: Chan<T>, source: AsyncIterator<T>, signal?: AbortSignal): Promise<void> {
  async function loop(): Promise<void> {
    for await (const value of { [Symbol.asyncIterator]: () => source }) {
      await chan.send(value, { signal });
    }
  }
  return new Promise((resolve, reject) => {
    const unwatch =
      signal &&
      onAbort(signal, () => {
        reject(signal.reason);
        Promise.resolve(source.return?.()).catch(reject);
      });
    loop().finally(unwatch).then(resolve, reject);
  });
}
