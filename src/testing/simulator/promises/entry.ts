import type { Call } from "../platform/patch.js";

/** The call of `Promise.resolve`, or of `Promise.all` or its like, that is in progress. */
export const within: { resolve?: Call | undefined; combinator?: Call | undefined } = {};

/** Our outermost function on the stack, when `innermost` is running. Its caller is at work. */
export const entryOf = (innermost: object) =>
  (within.combinator ?? within.resolve)?.entry ?? innermost;
