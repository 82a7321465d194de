// What the pool and its threads say to each other. The files that a thread loads are JavaScript,
// typed by JSDoc, so that a bare worker thread can load them from the source as well as the build.

/** @import { Output } from "./output.js" */
/** @import { Parcel } from "./parcel.js" */

/**
 * @typedef {"run" | "stream" | "teardown"} Kind
 *
 * @typedef {object} Request
 * @property {string} url The user's module.
 * @property {string} name Its export.
 * @property {Kind} kind
 * @property {Parcel[]} jobs
 * @property {boolean} timed Whether the pool wants to be told as each job starts.
 * @property {Int32Array} states Shared memory, with one state for each job.
 * @property {import("node:worker_threads").MessagePort} port Takes each `Reply`. After a value is
 *   yielded, it brings whether another is wanted.
 */

/**
 * @typedef {Parcel | { thrown: Parcel } | { yielded: Parcel } | { started: true } | Output} Reply
 * Each started job, in order, ends with its result's parcel or with `thrown`.
 */

/** The key under which `workerData` travels, if it has to be unpacked. */
export const PACKED = "gochan.parcel";

// The thread takes a job from WAITING to STARTED to FINISHED. The pool can step in before either
// move, and then the move fails. That is why no job runs twice, and why ending a thread for one job
// cannot hit the next.
export const WAITING = 0;
export const STARTED = 1;
export const FINISHED = 2;
export const TAKEN_BACK = 3;
export const ENDED = 4;

/**
 * Returns whether the job was in the state `from`, and so is now in `to`.
 * @param {Int32Array} states
 * @param {number} index
 * @param {number} from
 * @param {number} to
 */
export function move(states, index, from, to) {
  return Atomics.compareExchange(states, index, from, to) === from;
}
