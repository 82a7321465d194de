// `fetch` to read, and `delete` after a write. A read that the `delete` aborts tries again.
import { LRUCache } from "lru-cache";
import { cacheMethods, database } from "../linearizable-parts.js";

export const methods = cacheMethods;

export function make(db = database()) {
  const cache = new LRUCache({ max: 1, fetchMethod: () => db.read() });
  const read = () => cache.fetch("row").catch(read);
  return {
    read: () => read(),
    async write(value) {
      await db.write(value);
      cache.delete("row");
    },
  };
}
