// Deep equality, strict as in Node's `isDeepStrictEqual`, which a browser does not have.

type Fields = Record<PropertyKey, unknown>;

export const tagOf = (value: object) => Object.prototype.toString.call(value).slice(8, -1);

/** What these hold cannot be read, so only the same one is equal. */
const OPAQUE = new Set(["Promise", "WeakMap", "WeakSet", "WeakRef"]);

export function deepEqual(a: unknown, b: unknown, outer: [object, object][] = []): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (tagOf(a) !== tagOf(b) || classOf(a) !== classOf(b) || OPAQUE.has(tagOf(a))) return false;
  if (outer.some(([x, y]) => x === a && y === b)) return true; // a cycle, which both have

  const equal = (x: unknown, y: unknown) => deepEqual(x, y, [...outer, [a, b]]);
  const [ours, theirs] = [contentsOf(a), contentsOf(b)];
  if (ours.length !== theirs.length) return false;
  const isUnordered = tagOf(a) === "Set" || tagOf(a) === "Map";
  if (
    isUnordered ? !pairUp(ours, theirs, equal) : !ours.every((item, i) => equal(item, theirs[i]))
  ) {
    return false;
  }
  const keys = keysOf(a);
  return (
    keys.length === keysOf(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && equal((a as Fields)[key], (b as Fields)[key]))
  );
}

/** By name, since under Jest two realms each have an `Array`. No prototype counts as `Object`. */
function classOf(value: object): unknown {
  return (Object.getPrototypeOf(value) as object | null)?.constructor?.name ?? "Object";
}

function keysOf(value: object): PropertyKey[] {
  if (ArrayBuffer.isView(value)) return [];
  return Reflect.ownKeys(value).filter((key) =>
    Object.prototype.propertyIsEnumerable.call(value, key),
  );
}

/** What an object holds besides its fields. */
function contentsOf(value: object): unknown[] {
  if (Array.isArray(value)) return [value.length];
  if (ArrayBuffer.isView(value)) {
    return [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)];
  }
  if (/ArrayBuffer$/.test(tagOf(value))) return [...new Uint8Array(value as ArrayBuffer)];
  if (tagOf(value) === "Error" || value instanceof Error) {
    const { name, message, cause, errors } = value as AggregateError;
    return [name, message, cause, errors];
  }
  if (["Set", "Map", "Headers", "URLSearchParams"].includes(tagOf(value))) {
    return [...(value as Set<unknown>)];
  }
  if (["RegExp", "URL"].includes(tagOf(value))) return [String(value)];
  const primitive = (value as { valueOf?(): unknown }).valueOf?.(); // of a Date, or a boxed value
  return primitive === undefined || typeof primitive === "object" ? [] : [primitive];
}

function pairUp(
  ours: unknown[],
  theirs: unknown[],
  equal: (a: unknown, b: unknown) => boolean,
): boolean {
  return ours.every((item) => {
    const index = theirs.findIndex((other) => equal(item, other));
    return index >= 0 && theirs.splice(index, 1);
  });
}
