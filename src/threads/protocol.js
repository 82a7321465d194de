// What the pool and its threads say to each other. The files that a thread loads are JavaScript,
// typed by JSDoc, so that a bare worker thread can load them from the source as well as the build.

/** @import { Output } from "./output.js" */
/** @import { Parcel } from "./parcel.js" */

/**
 * @typedef {object} Setup Comes by `parentPort`, which is then left to the user's module.
 * @property {string} url The user's module.
 * @property {string} name Its export.
 * @property {Int32Array} cells Shared memory, with one cell for each job of a batch.
 * @property {import("node:worker_threads").MessagePort} port Carries everything else.
 *
 * @typedef {"run" | "stream" | "teardown"} Kind
 *
 * @typedef {[number: number, kind: Kind, timed: boolean, ...jobs: Parcel[]]} Batch
 * If it is `timed`, the pool is told as each job starts. After a stream yields, the pool sends
 * whether it wants another value.
 *
 * @typedef {Parcel | { thrown: Parcel } | { yielded: Parcel } | { started: true } | Output
 *   | { loaded: true, hasTeardown: boolean } | { unloadable: Parcel }} Reply
 * Each started job, in order, ends with its result's parcel or with `thrown`.
 */

/** A thread sends this before it is given its `Setup`, which a preloaded module could otherwise take. */
export const LISTENING = "gochan.listening";

/** The key under which `workerData` travels, if it has to be unpacked. */
export const PACKED = "gochan.parcel";

/**
 * A job's cell holds its batch's number while it waits, minus that number while it runs, and then 0.
 * The thread makes both moves, but the pool can clear the cell before either, and then the move
 * fails. That is why no job runs twice, and why ending a thread for one job cannot hit the next.
 * @param {Int32Array} cells
 * @param {number} index
 * @param {number} from
 * @param {number} to
 */
export function move(cells, index, from, to) {
  return Atomics.compareExchange(cells, index, from, to) === from;
}
