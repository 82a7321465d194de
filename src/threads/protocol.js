// What the pool and its threads say to each other. This file and thread.js are JavaScript, typed by
// JSDoc, so that a bare worker thread can load them from the source as well as from the build.

import { inspect } from "node:util";

/**
 * @typedef {object} Request
 * @property {string} url The user's module.
 * @property {string} name Its export.
 * @property {unknown[]} jobs
 * @property {Int32Array} claims Shared memory, with one state for each job.
 * @property {import("node:worker_threads").MessagePort} port Takes one `Reply` for each job run.
 */

/**
 * @typedef {{ result: unknown } | { thrown: Thrown } | string | number | bigint | boolean | undefined} Reply
 * Replies come in the order of the started jobs. A primitive result travels bare, at half the cost.
 */

/**
 * @typedef {{ value: unknown } | { fields: Record<string, unknown>, cause?: Thrown, errors?: Thrown[] }} Thrown
 * Structured cloning drops an error's `code` and its own `name`, so errors travel as plain data.
 */

const UNCLAIMED = 0;
export const STARTED = 1;
export const TAKEN_BACK = 2;

/**
 * The thread claims a job to start it, and the pool to take it back. Only one of them can succeed,
 * which is why no job runs twice.
 * @param {Int32Array} claims
 * @param {number} index
 * @param {typeof STARTED | typeof TAKEN_BACK} state
 */
export function claim(claims, index, state) {
  return Atomics.compareExchange(claims, index, UNCLAIMED, state) === UNCLAIMED;
}

/**
 * @param {unknown} thrown
 * @param {unknown[]} outer The errors that this one is a cause of. Causes can form a cycle.
 * @returns {Thrown}
 */
export function pack(thrown, outer = []) {
  if (outer.includes(thrown)) return { value: "(circular)" };
  if (!(thrown instanceof Error)) return { value: cloneable(thrown) };

  const own = /** @type {Record<string, unknown>} */ (/** @type {unknown} */ (thrown));
  const keys = ["name", "message", "stack", "code", ...Object.keys(own)];
  const inner = (/** @type {unknown} */ error) => pack(error, [...outer, thrown]);
  return {
    fields: Object.fromEntries(
      keys.filter((key) => key in own && key !== "cause").map((key) => [key, cloneable(own[key])]),
    ),
    ...("cause" in thrown && { cause: inner(thrown.cause) }),
    ...(thrown instanceof AggregateError && { errors: [...thrown.errors].map(inner) }),
  };
}

/** @param {unknown} value */
function cloneable(value) {
  try {
    return structuredClone(value);
  } catch {
    return inspect(value);
  }
}

const BUILT_IN = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

/**
 * @param {Thrown} thrown
 * @returns {unknown}
 */
export function unpack(thrown) {
  if ("value" in thrown) return thrown.value;
  const { fields, cause, errors } = thrown;
  const Kind = BUILT_IN.find(({ name }) => name === fields.name) ?? Error;
  const options = cause && { cause: unpack(cause) };
  const error = errors
    ? new AggregateError(errors.map(unpack), "", options)
    : new Kind("", options);
  return Object.assign(error, fields);
}
