import { Chan, type Received } from "../chan/index.js";
import { go, gosched } from "../runtime/index.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { isAsyncSource, openSource, type Source } from "../runtime/source.js";
import { WaitQueue, wakeAll } from "../runtime/wait-queue.js";
import { ready } from "../runtime/wait.js";
import { parkUntil } from "../split/park-until.js";
import type { Context } from "../sync/index.js";
import { type Drop, type Outlet, send } from "./outlet.js";

type Values<T> = (Iterable<T> | AsyncIterable<T>) & {
  /** A pipe that is another's source offers this. Unlike a generator, it can be waited for at any time. */
  gochanSource?(): Source<T>;
};

/** Who hears of what goes wrong with a source. */
export interface Listener<T> {
  fail(error: unknown): void;
  failedCleanUp(error: unknown): void;
  readonly drop: Drop<T>;
}

const CLOSED = [undefined, false] as const;

/** Gives out `values`, and reads each only once it is wanted. If that throws, the items end there. */
export function outletOf<T>(ctx: Context, values: Values<T>, listener: Listener<T>): Outlet<T> {
  if (values instanceof Chan) return ofChan(values as Chan<T>, listener);
  try {
    const source = values.gochanSource?.() ?? openSource(values);
    return isAsyncSource(values) ? ofAsync(ctx, source, listener) : ofSync(source, listener);
  } catch (error) {
    listener.fail(error);
    return ofSync(openSource<T>([]), listener);
  }
}

/** The workers receive from the channel itself, so a stop leaves every other value in it. */
function ofChan<T>(chan: Chan<T>, { drop }: Listener<T>): Outlet<T> {
  return { chan, drop, tryRecv: () => chan.tryRecv(), ended: ready };
}

function ofSync<T>(source: Source<T>, { fail, failedCleanUp, drop }: Listener<T>): Outlet<T> {
  const subject: Subject = { kind: "source" };
  scheduler?.touch(subject, "new");
  return {
    chan: null,
    drop,
    tryRecv(): Received<T> {
      scheduler?.touch(subject, "write");
      try {
        const step = source.next() as IteratorResult<T>;
        return step.done ? CLOSED : [step.value, true];
      } catch (error) {
        fail(error);
        return CLOSED;
      }
    },
    ended() {
      scheduler?.touch(subject, "write");
      return source.release().catch(failedCleanUp);
    },
  };
}

/** Only the reader ever awaits the source, so a stop need not wait for a source that is idle. */
function ofAsync<T>(
  ctx: Context,
  source: Source<T>,
  { fail, failedCleanUp, drop }: Listener<T>,
): Outlet<T> {
  const chan = new Chan<T>(0, { name: "source" });
  const wanted = new WaitQueue(chan);
  let reading = false;

  go(async function reader() {
    try {
      while (!ctx.err()) {
        scheduler?.touch(chan, "write");
        if (!chan.recvq.first) {
          await parkUntil(ctx.done, "wait for a receiver on", wanted);
          continue;
        }
        reading = true;
        const step = await source.next();
        scheduler?.touch(chan, "write");
        reading = false;
        if (step.done) break;
        await send(ctx, chan, step.value, drop);
      }
    } catch (error) {
      scheduler?.touch(chan, "write");
      reading = false;
      fail(error);
    }
    chan.close();
  });

  return {
    chan,
    drop,
    tryRecv() {
      const received = chan.tryRecv();
      if (!received) wakeAll(wanted);
      return received;
    },
    async ended() {
      scheduler?.touch(chan, "write");
      // A generator's `finally` can be waited for only between reads. A busy one soon gets there.
      if (reading) await gosched();
      scheduler?.touch(chan, "write");
      await source.release().catch(failedCleanUp);
    },
  };
}
