import { types } from "node:util";

// The marks are global because a job's module may load another copy of this file than its thread has.
const KEY = Symbol.for("gochan.transfers");
if (!(KEY in globalThis)) Object.defineProperty(globalThis, KEY, { value: new WeakMap() });
/** @type {WeakMap<object, readonly object[]>} */
const marks = Reflect.get(globalThis, KEY);

/**
 * In a job, `return transfer(result, [buffer])` or `yield` it, and what is in `list` moves to the
 * caller without a copy. Returns `value` itself.
 * @template T
 * @param {T} value
 * @param {readonly object[]} list `ArrayBuffer`s, `MessagePort`s, or whatever else Node can transfer.
 * @returns {T}
 */
export function transfer(value, list) {
  checkTransferList("list", list);
  if (typeof value === "object" && value !== null) marks.set(value, list);
  return value;
}

/**
 * What `transfer` was given for `value`. A mark serves once.
 * @param {object} value
 */
export function takeMark(value) {
  const list = marks.get(value);
  if (list) marks.delete(value);
  return list;
}

/**
 * @param {string} name
 * @param {unknown} list
 */
export function checkTransferList(name, list) {
  if (!Array.isArray(list) || list.some((item) => typeof item !== "object" || item === null)) {
    throw new TypeError(`${name} must be an array of objects to transfer, such as ArrayBuffers`);
  }
  const view = list.findIndex(ArrayBuffer.isView);
  if (view >= 0) throw new TypeError(`${name}[${view}] is a view; transfer its .buffer instead`);
  // Node 20 would send it as an empty buffer.
  const gone = list.findIndex(isDetached);
  if (gone >= 0) {
    throw new TypeError(`${name}[${gone}] is detached: it has been transferred before`);
  }
}

/** @param {object} item */
function isDetached(item) {
  if (!types.isArrayBuffer(item) || item.byteLength > 0) return false;
  try {
    item.slice(0);
    return false;
  } catch {
    return true;
  }
}
