import { Buffer } from "node:buffer";
import { inspect, types } from "node:util";
import { fieldsOf, isError, kindOf } from "./errors.js";
import { takeMark } from "./transfer.js";
import { overlapped, trim } from "./views.js";

/** @import { Moved, Parcel, Primitive, Repairs } from "./parcel.js" */

/** Cloning is sure to have the stack for this depth. */
const SAFE_DEPTH = 500;
/** Cloning copies an array of this many primitives faster than we do. */
const LONG_ARRAY = 16;

/**
 * @param {unknown} value
 * @returns {value is Primitive}
 */
export function isPrimitive(value) {
  const type = typeof value;
  return type === "object" ? value === null : type !== "function" && type !== "symbol";
}

/** The walk over one value that makes its parcel. */
export class Packing {
  /** @type {Parcel} */
  parcel;
  /** What is to be transferred with the parcel. @type {Set<object> | undefined} */
  moved;
  /** Whether the parcel holds anything uncopied, which its owner could change or cloning refuse. */
  borrows = false;
  /** Each object met, and what stands for it. @type {Map<unknown, unknown>} */
  copies = new Map();
  /** @type {Repairs | undefined} */
  repairs;
  /** @type {ArrayBufferView[] | undefined} */
  views;
  /** Memory whose views must not be trimmed. @type {Set<object> | undefined} */
  whole;
  /** The errors whose fields are being copied. @type {unknown[]} */
  outerErrors = [];

  /**
   * @param {unknown} value
   * @param {{ transfer?: readonly object[] | undefined, thrown?: boolean }} [options]
   */
  constructor(value, options) {
    this.thrown = options?.thrown;
    this.moved = options?.transfer && new Set(options.transfer);
    let copy = this.copy(value, 0);
    if (this.views && this.findWhole(this.views)) {
      this.copies.clear();
      this.repairs = undefined;
      copy = this.copy(value, 0);
    }
    this.parcel = this.repairs ? [copy, this.repairs] : [copy];
  }

  get transferList() {
    return /** @type {Moved | undefined} */ (this.moved && [...this.moved]);
  }

  /**
   * Returns whether a view was trimmed from memory that the value reaches in another way too.
   * @param {ArrayBufferView[]} views
   */
  findWhole(views) {
    const listed = views
      .map(({ buffer }) => buffer)
      .filter((buffer) => this.copies.has(buffer) || this.moved?.has(buffer));
    const whole = (this.whole = new Set([...listed, ...overlapped(views)]));
    return views.some((view) => whole.has(view.buffer) && this.copies.get(view) !== view);
  }

  /**
   * @param {unknown} value
   * @param {number} depth
   * @returns {unknown}
   */
  copy(value, depth) {
    if (isPrimitive(value)) return value;
    const known = this.copies.get(value);
    if (known !== undefined) return known;
    if (!this.thrown && this.outerErrors.length === 0) return this.copyNew(value, depth);

    // An error must arrive whatever it holds, so a part that cannot is replaced by its description.
    try {
      if (depth < SAFE_DEPTH) return this.copyNew(value, depth);
    } catch {
      // described below
    }
    return this.remember(value, inspect(value, { depth: 0 }));
  }

  /**
   * @param {unknown} value
   * @param {number} depth
   */
  copyNew(value, depth) {
    if (typeof value !== "object" || value === null) return this.borrow(value);
    for (const item of takeMark(value) ?? []) (this.moved ??= new Set()).add(item);
    if (depth > SAFE_DEPTH) this.borrows = true;

    if (Object.getPrototypeOf(value) === Object.prototype) {
      return this.fill(value, { ...value }, depth);
    }
    if (Array.isArray(value)) {
      if (value.length >= LONG_ARRAY && value.every(isPrimitive)) return this.borrow(value);
      return this.fill(value, Object.assign(Array.prototype.slice.call(value), value), depth);
    }
    if (this.moved?.has(value)) return this.remember(value, value);
    if (ArrayBuffer.isView(value)) return this.copyView(value);
    if (isError(value)) return this.copyError(value, depth);
    if (types.isMap(value)) {
      const map = this.remember(value, new Map());
      for (const [key, item] of value) {
        map.set(this.copy(key, depth + 1), this.copy(item, depth + 1));
      }
      return map;
    }
    if (types.isSet(value)) {
      const set = this.remember(value, new Set());
      for (const item of value) set.add(this.copy(item, depth + 1));
      return set;
    }
    // Cloning makes a plain object of a class's instance. It alone knows a Date, a Blob or a key.
    return isInstance(value) ? this.fill(value, { ...value }, depth) : this.borrow(value);
  }

  /**
   * Makes a shallow copy deep.
   * @param {object} value
   * @param {object} shallow
   * @param {number} depth
   */
  fill(value, shallow, depth) {
    const copy = /** @type {Record<string, unknown>} */ (this.remember(value, shallow));
    for (const key of Object.keys(copy)) {
      if (!isPrimitive(copy[key])) copy[key] = this.copy(copy[key], depth + 1);
    }
    return copy;
  }

  /** @param {ArrayBufferView} view */
  copyView(view) {
    const { buffer } = view;
    const asItIs =
      view.byteLength === buffer.byteLength ||
      types.isSharedArrayBuffer(buffer) ||
      this.moved?.has(buffer) ||
      this.whole?.has(buffer);
    const copy = this.remember(view, asItIs ? view : trim(view));
    if (asItIs) this.borrows = true;
    (this.views ??= []).push(view);
    if (Buffer.isBuffer(view)) (this.repairs ??= { buffers: [], errors: [] }).buffers.push(copy);
    return copy;
  }

  /**
   * @param {object} error
   * @param {number} depth
   */
  copyError(error, depth) {
    const [kind, fields] = [kindOf(error), fieldsOf(error)];
    const blank = this.remember(error, new Error());
    this.outerErrors.push(error);
    for (const field of fields) {
      // Code that follows causes expects them to end.
      const circular = field[0] === "cause" && this.outerErrors.includes(field[1]);
      field[1] = circular ? "(circular)" : this.copy(field[1], depth + 1);
    }
    this.outerErrors.pop();
    (this.repairs ??= { buffers: [], errors: [] }).errors.push([blank, kind, fields]);
    return blank;
  }

  /**
   * Leaves `value` to structured cloning. Inside an error, that is tried now.
   * @param {unknown} value
   */
  borrow(value) {
    if (this.thrown || this.outerErrors.length > 0) structuredClone(value);
    this.borrows = true;
    return this.remember(value, value);
  }

  /**
   * @template T
   * @param {unknown} value
   * @param {T} copy
   */
  remember(value, copy) {
    this.copies.set(value, copy);
    return copy;
  }
}

/** @param {object} value */
function isInstance(value) {
  if (types.isDate(value) || types.isRegExp(value) || types.isBoxedPrimitive(value)) return false;
  return !types.isAnyArrayBuffer(value) && !types.isPromise(value) && Object.keys(value).length > 0;
}
