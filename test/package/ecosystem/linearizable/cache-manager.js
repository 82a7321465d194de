// `wrap` to read, and `del` after a write.
// Finds: a stale fill
import { createCache } from "cache-manager";
import { cacheMethods, database, staleFill } from "../linearizable-parts.js";

export const methods = cacheMethods;
export const confirm = () => staleFill(make);

export function make(db = database()) {
  const cache = createCache();
  return {
    read: () => cache.wrap("row", () => db.read()),
    async write(value) {
      await db.write(value);
      await cache.del("row");
    },
  };
}
