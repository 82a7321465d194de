import { isAborted, onAbort } from "../runtime/abort.js";
import { liveSignal, type WaitOptions, wrong } from "../runtime/arguments.js";
import { isAsyncSource, openAsyncSource, type Source } from "../runtime/source.js";
import { mayGoOn, ready } from "../runtime/wait.js";
import type { Chan } from "./chan.js";

export async function sendAll<T>(
  chan: Chan<T>,
  values: Iterable<T> | AsyncIterable<T>,
  options: WaitOptions | undefined,
): Promise<void> {
  const signal = liveSignal(options);
  if (isAsyncSource(values)) {
    await relay(chan, openAsyncSource(values as AsyncIterable<T>), signal);
  } else if (Symbol.iterator in Object(values)) {
    for (const value of values as Iterable<T>) {
      // The same as awaiting every send, but with no promise where it could only be resolved
      // already: nothing asks this goroutine to give way, and the value fits.
      if ((signal && isAborted(signal)) || !mayGoOn() || !chan.trySend(value)) {
        await chan.send(value, options);
      }
    }
  } else {
    throw wrong("values", "an iterable or async iterable", values);
  }
  return ready();
}

/** An abort must also end a wait for the source, which no `send` is there to notice. */
function relay<T>(chan: Chan<T>, source: Source<T>, signal?: AbortSignal): Promise<void> {
  // As in a `for await` that throws, the first error is the one that counts.
  const release = () => source.release().catch(() => {});

  async function loop(): Promise<void> {
    try {
      for (let step; !(step = await source.next()).done;) {
        await chan.send(step.value, { signal });
      }
    } finally {
      await release();
    }
  }
  return new Promise((resolve, reject) => {
    const unwatch = signal && onAbort(signal, reject, release);
    loop().finally(unwatch).then(resolve, reject);
  });
}
