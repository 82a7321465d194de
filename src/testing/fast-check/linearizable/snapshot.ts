// A call may give an array or an object that a later call changes. Its result is what it was then.

import { tagOf } from "../deep-equal.js";

type Fields = Record<string, unknown>;

/** A copy that `deepEqual` takes for `value`. What cannot be copied is kept as it is. */
export function snapshot(value: unknown, copies = new Map<unknown, object>()): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = shellOf(value);
  if (!copy) return value;
  copies.set(value, Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object) as object);

  const inner = (item: unknown) => snapshot(item, copies);
  if (tagOf(value) === "Map") {
    for (const [key, item] of value as Map<unknown, unknown>) {
      Map.prototype.set.call(copy, inner(key), inner(item));
    }
  } else if (tagOf(value) === "Set") {
    for (const item of value as Set<unknown>) Set.prototype.add.call(copy, inner(item));
  }
  const fields = { ...value } as Fields;
  for (const key of Reflect.ownKeys(fields) as string[]) {
    Reflect.defineProperty(copy, key, { value: inner(fields[key]), enumerable: true });
  }
  return copy;
}

function shellOf(value: object): object | undefined {
  if (Array.isArray(value)) return new Array<unknown>(value.length);
  if (tagOf(value) === "Map") return new Map();
  if (tagOf(value) === "Set") return new Set();
  if (tagOf(value) === "Date") return new Date(value as Date);
  if (tagOf(value) === "Uint8Array") return new Uint8Array(value as Uint8Array);
  // A `valueOf` of the class's own may read private fields, which a copy would not have.
  const isPlain = tagOf(value) === "Object" && (value.valueOf?.() ?? value) === value;
  return isPlain ? {} : undefined;
}
