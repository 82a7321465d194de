// Reads the values of format 1. Jobs outlive a release, so every later one must read them too.

import { ERRORS, type Json, VIEWS } from "./tags.js";

export function decode(json: Json): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (!Array.isArray(json)) return fields(json);

  const [tag, ...parts] = json;
  const text = parts[0] as string;
  switch (tag) {
    case "undefined":
      return undefined;
    case "Number":
      return Number(text);
    case "BigInt":
      return BigInt(text);
    case "Array":
      return parts.map(decode);
    case "NullPrototype":
      return Object.setPrototypeOf(fields(parts[0]), null);
    case "Date":
      return new Date(decode(parts[0]!) as number);
    case "RegExp":
      return Object.assign(new RegExp(text, parts[1] as string), { lastIndex: decode(parts[2]!) });
    case "Set":
      return new Set(parts.map(decode));
    case "Map":
      return map(parts.map(decode));
    case "Error":
      return error(text, fields(parts[1]), fields(parts[2]));
    case "Buffer":
      return Buffer.from(text, "base64");
    case "ArrayBuffer":
      return bytes(text);
  }
  const View = VIEWS.get(tag as string);
  if (!View) throw new TypeError(`${JSON.stringify(tag)} is not a tag of format 1`);
  return new View(bytes(text));
}

/** `fromEntries` defines each key, so that `__proto__` is a key like any other. */
function fields(json: Json | undefined): Record<string, unknown> {
  const entries = Object.entries(json as Record<string, Json>);
  return Object.fromEntries(entries.map(([key, value]) => [key, decode(value)]));
}

function map(keysAndValues: unknown[]): Map<unknown, unknown> {
  const result = new Map<unknown, unknown>();
  for (let i = 0; i < keysAndValues.length; i += 2) {
    result.set(keysAndValues[i], keysAndValues[i + 1]);
  }
  return result;
}

/** A copy, because a small Buffer shares its memory with others. */
function bytes(base64: string): ArrayBuffer {
  return new Uint8Array(Buffer.from(base64, "base64")).buffer;
}

function error(base: string, hidden: object, shown: object): Error {
  const result = Object.setPrototypeOf(new Error(), (ERRORS.get(base) ?? Error).prototype) as Error;
  const define = (from: object, enumerable: boolean) => {
    for (const [key, value] of Object.entries(from) as [string, unknown][]) {
      Object.defineProperty(result, key, { value, enumerable, writable: true, configurable: true });
    }
  };
  define(hidden, false);
  define(shown, true);
  return result;
}
