import type { Chan, RecvChan } from "../chan/index.js";
import type { Shape, WaitQueue } from "../runtime/wait-queue.js";
import { ready, Wait } from "../runtime/wait.js";

const asOk: Shape = (_value, ok) => ok;

/**
 * Blocks in `queue` until it is woken, or `done` closes and `ok` is false. This is pass 2 of a select
 * with two cases, one of which need be no channel. A signal's listener would cost more than the wait.
 */
export function parkUntil<R = boolean>(
  done: RecvChan<void>,
  operation: string,
  queue: WaitQueue,
  value?: unknown,
  shape = asOk,
): Promise<R> {
  if (done.tryRecv()) return ready(shape(undefined, false, undefined) as R);
  return new Wait<R>(operation)
    .join(queue, value, shape)
    .join((done as Chan).recvq, undefined, shape)
    .park(undefined);
}
