/**
 * Thrown where Go would panic, with Go's text: `send on closed channel`, for one.
 *
 * @group Goroutines and options
 */
export class PanicError extends Error {
  override readonly name = "PanicError";
}
