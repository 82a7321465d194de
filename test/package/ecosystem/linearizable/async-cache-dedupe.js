// A defined function to read, and `clear` after a write.
// Finds: a stale fill
import { createCache } from "async-cache-dedupe";
import { cacheMethods, database, staleFill } from "../linearizable-parts.js";

export const methods = cacheMethods;
export const confirm = () => staleFill(make);

export function make(db = database()) {
  const cache = createCache({ ttl: 60, storage: { type: "memory" } });
  cache.define("row", () => db.read());
  return {
    read: () => cache.row(),
    async write(value) {
      await db.write(value);
      await cache.clear("row");
    },
  };
}
