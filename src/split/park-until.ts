import type { Chan, RecvChan } from "../chan/index.js";
import type { Shape, WaitQueue } from "../runtime/wait-queue.js";
import { ready, Wait } from "../runtime/wait.js";

const asWoken: Shape = () => true;
const asStopped: Shape = () => false;

/**
 * Blocks in `queue` until it is woken, which gives true, or `done` closes. This is a select with
 * one case that is no channel. A signal would do, but its listener costs more than the wait.
 */
export function parkUntil(
  done: RecvChan<void>,
  operation: string,
  queue: WaitQueue,
): Promise<boolean> {
  if (done.tryRecv()) return ready(false);
  return new Wait<boolean>(operation)
    .join((done as Chan).recvq, undefined, asStopped)
    .join(queue, undefined, asWoken)
    .park(undefined);
}
