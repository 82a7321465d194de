// `acquire` and its releaser on a `Semaphore` of two, against a count.
import { Semaphore } from "async-mutex";
import { lending, poolMethods, poolOfTwo } from "../linearizable-parts.js";

export const methods = poolMethods;
export const options = { model: poolOfTwo };

export function make() {
  const semaphore = new Semaphore(2);
  return lending(
    () => semaphore.acquire(),
    ([, release]) => release(),
  );
}
