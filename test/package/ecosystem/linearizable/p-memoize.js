// A memoized read, and `pMemoizeClear` after a write.
// Finds: a stale fill
import pMemoize, { pMemoizeClear } from "p-memoize";
import { cacheMethods, database, staleFill } from "../linearizable-parts.js";

export const methods = cacheMethods;
export const confirm = () => staleFill(make);

export function make(db = database()) {
  const read = pMemoize(() => db.read());
  return {
    read: () => read(),
    async write(value) {
      await db.write(value);
      pMemoizeClear(read);
    },
  };
}
