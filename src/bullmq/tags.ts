// The classes that format 1 names. Adding one makes a new format, as released readers lack it.

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export const VIEWS = byName<new (bytes: ArrayBuffer) => ArrayBufferView>([
  DataView,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
]);

export const ERRORS = byName<{ name: string; prototype: Error }>([
  Error,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
]);

function byName<T extends { name: string }>(classes: T[]): ReadonlyMap<string, T> {
  return new Map(classes.map((kind) => [kind.name, kind]));
}
