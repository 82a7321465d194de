// Structured cloning keeps little of an error, so its fields travel beside it.

import { types } from "node:util";

/** @typedef {[key: string, value: unknown, enumerable: boolean]} Field */

const BUILT_IN = [
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

/**
 * An error from another realm is no `instanceof Error`, and a `DOMException` is not native.
 * @param {object} value
 */
export function isError(value) {
  return value instanceof Error || types.isNativeError(value);
}

/**
 * The name of the nearest built-in class that `error` extends, in whichever realm.
 * @param {object} error
 */
export function kindOf(error) {
  for (let link = error; (link = Object.getPrototypeOf(link));) {
    const { name } = link.constructor ?? {};
    if (BUILT_IN.some((Kind) => Kind.name === name)) return name;
  }
  return "Error";
}

/**
 * Its own fields, and those that a class often supplies.
 * @param {object} error
 * @returns {Field[]}
 */
export function fieldsOf(error) {
  const keys = new Set([
    "name",
    "message",
    "stack",
    "code",
    "cause",
    ...Object.getOwnPropertyNames(error),
  ]);
  return [...keys].flatMap((key) => {
    const enumerable = Object.getOwnPropertyDescriptor(error, key)?.enumerable ?? key === "code";
    try {
      return key in error
        ? [/** @type {Field} */ ([key, Reflect.get(error, key), enumerable])]
        : [];
    } catch {
      return []; // a getter that throws must not cost the caller the error
    }
  });
}

/**
 * @param {Error} blank
 * @param {string} kind
 * @param {Field[]} fields
 */
export function restoreError(blank, kind, fields) {
  Object.setPrototypeOf(blank, (BUILT_IN.find(({ name }) => name === kind) ?? Error).prototype);
  for (const [key, value, enumerable] of fields) {
    Object.defineProperty(blank, key, { value, enumerable, writable: true, configurable: true });
  }
}
