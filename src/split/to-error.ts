/** JavaScript can throw anything. A channel of errors carries only `Error`s, so wrap the rest. */
export function toError(thrown: unknown): Error {
  // The tag recognises an error from another realm, such as Node's own under Jest.
  if (thrown instanceof Error || Object.prototype.toString.call(thrown) === "[object Error]") {
    return thrown as Error;
  }
  const isPrimitive = Object(thrown) !== thrown;
  return new Error(isPrimitive ? String(thrown) : "a non-Error was thrown", { cause: thrown });
}
