// How a value crosses between threads: by structured cloning, less three of its faults. It turns a
// Buffer into a Uint8Array, drops an error's fields, and copies all the memory behind a view.
//
// A parcel holds a copy of the value, and lists the Buffers and errors in that copy. Cloning keeps
// identity within a message, so the receiver mends what is listed and never searches the value.

import { Buffer } from "node:buffer";
import { restoreError } from "./errors.js";
import { isPrimitive, Packing } from "./packing.js";

/**
 * @typedef {{ buffers: object[], errors: Parameters<typeof restoreError>[] }} Repairs
 * @typedef {string | number | bigint | boolean | null | undefined} Primitive
 * @typedef {Primitive | [value: unknown, repairs?: Repairs]} Parcel A primitive travels bare, at half the cost.
 * @typedef {import("node:worker_threads").Transferable[]} Moved
 */

/**
 * A parcel to be sent later. Taking it now lets the caller reuse the value, and makes one that cannot
 * be cloned fail alone. `moved` is what has to be transferred with it.
 * @param {unknown} value
 * @param {readonly object[]} [transfer]
 * @param {() => boolean} [leavesNow] Whether it will be sent at once, which saves transferring twice.
 * @returns {{ parcel: Parcel, moved: Moved | undefined }}
 */
export function snapshot(value, transfer, leavesNow) {
  if (isPrimitive(value) && !transfer) return { parcel: value, moved: undefined };
  const { parcel, borrows, transferList: moved } = new Packing(value, { transfer });
  if (moved?.length && leavesNow?.()) return { parcel, moved };
  if (moved?.length) return structuredClone({ parcel, moved }, { transfer: moved });
  return { parcel: borrows ? structuredClone(parcel) : parcel, moved: undefined };
}

/**
 * Sends `value` now: as a bare parcel, or under the key `as`.
 * @param {import("node:worker_threads").MessagePort} port
 * @param {unknown} value
 * @param {"thrown" | "yielded" | "unloadable"} [as]
 */
export function post(port, value, as) {
  if (isPrimitive(value)) return port.postMessage(as ? { [as]: value } : value);
  const { parcel, transferList } = new Packing(value, { thrown: as === "thrown" });
  port.postMessage(as ? { [as]: parcel } : parcel, transferList);
}

/**
 * @param {Parcel} parcel
 * @returns {unknown}
 */
export function unpack(parcel) {
  if (isPrimitive(parcel)) return parcel;
  const repairs = parcel[1];
  if (repairs) {
    for (const bytes of repairs.buffers) Object.setPrototypeOf(bytes, Buffer.prototype);
    for (const error of repairs.errors) restoreError(...error);
  }
  return parcel[0];
}
