import { PanicError } from "../runtime/panic.js";

/**
 * What `recvOrThrow` rejects with, once its channel is closed and drained.
 *
 * @group Channels and select
 */
export class ClosedError extends Error {
  override readonly name = "ClosedError";
}

export const titleOf = (name: string | undefined) => (name ? `channel "${name}"` : "the channel");

/** Its message is Go's. Its cause names the channel, and for a blocked sender shows who closed it. */
export function panicOf(
  message: string,
  name: string | undefined,
  wasBlocked: boolean,
): PanicError {
  if (!name && !wasBlocked) return new PanicError(message);
  const when = wasBlocked ? "here, while the sender was blocked" : "before this";
  return new PanicError(message, { cause: new Error(`${titleOf(name)} was closed ${when}`) });
}

/**
 * An error's stack is that of the code which made it, and for a blocked sender that is the closer.
 * A promise that is resolved with this rejects with `error`, whose stack is then that of its awaiter.
 */
export function raisedByAwaiter(error: Error): PromiseLike<never> {
  function raise(): never {
    Error.captureStackTrace?.(error);
    throw error;
  }
  return { then: (resolve, reject) => Promise.resolve().then(raise).then(resolve, reject) };
}
