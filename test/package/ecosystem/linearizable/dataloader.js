// `load` to read, and `clear` after a write.
import DataLoader from "dataloader";
import { cacheMethods, database } from "../linearizable-parts.js";

export const methods = cacheMethods;

export function make(db = database()) {
  const loader = new DataLoader((keys) => Promise.all(keys.map(() => db.read())));
  return {
    read: () => loader.load("row"),
    async write(value) {
      await db.write(value);
      loader.clear("row");
    },
  };
}
