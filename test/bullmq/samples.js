// The values in format-1.json, by name. That file is what a release stored: never regenerate it.

import { Buffer } from "node:buffer";

const stacked = (error) => Object.assign(error, { stack: `${error.name}: at a stored place` });

export const samples = {
  primitives: [
    null,
    true,
    1.5,
    "é\u{1f600}\ud800\0",
    undefined,
    NaN,
    -0,
    Infinity,
    -Infinity,
    2n ** 70n,
  ],
  object: { a: { b: [] }, gone: undefined, ["__proto__"]: 1, "": ["Date", 0] },
  bare: Object.assign(Object.create(null), { a: 1 }),
  date: new Date("2001-02-03T04:05:06.007Z"),
  regExp: Object.assign(/a\/b/gi, { lastIndex: 2 }),
  map: new Map([
    [{ k: 1 }, new Set([1, "1"])],
    [NaN, undefined],
  ]),
  bytes: [
    Buffer.from("hi"),
    Uint8Array.of(1, 2).buffer,
    new DataView(Uint8Array.of(3).buffer),
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array].map((V) => V.of(1, 99)),
    ...[Int32Array, Uint32Array, Float32Array, Float64Array].map((V) => V.of(1, 258)),
    ...[BigInt64Array, BigUint64Array].map((V) => V.of(1n, 258n)),
  ],
  error: stacked(
    Object.assign(new RangeError("outer", { cause: stacked(new Error("inner")) }), {
      code: "E_OUTER",
      at: new Date(0),
    }),
  ),
  errors: stacked(
    new AggregateError(
      [EvalError, ReferenceError, SyntaxError, TypeError, URIError].map((E) => stacked(new E("e"))),
      "all",
    ),
  ),
};
