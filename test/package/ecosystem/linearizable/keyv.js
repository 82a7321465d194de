// `get`, `set`, `has` and `delete`, on a store that takes time.
import Keyv from "keyv";
import fc from "fast-check";
import { value } from "../linearizable-parts.js";

const key = fc.constantFrom("a", "b");
export const methods = { get: [key], set: [key, value], has: [key], delete: [key] };

export function make(rows = new Map()) {
  return new Keyv({
    get: async (key) => rows.get(key),
    set: async (key, text) => void rows.set(key, text),
    delete: async (key) => rows.delete(key),
    clear: async () => rows.clear(),
  });
}
