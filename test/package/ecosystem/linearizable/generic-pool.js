// `acquire` and `release` on a pool of two, against a count.
import { createPool } from "generic-pool";
import { lending, poolMethods, poolOfTwo } from "../linearizable-parts.js";

export const methods = poolMethods;
export const options = { model: poolOfTwo };

export function make() {
  const pool = createPool({ create: async () => ({}), destroy: async () => {} }, { max: 2 });
  return lending(
    () => pool.acquire(),
    (resource) => pool.release(resource),
  );
}
