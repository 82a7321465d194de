import { idle } from "./idle.js";

export async function heapUsed() {
  await idle();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The bytes that running `work` leaves reachable. */
export async function retainedBy(work) {
  const before = await heapUsed();
  await work();
  return (await heapUsed()) - before;
}

/** Far above the noise, and far below one leaked object a round in any test that uses it. */
export const FLAT = 2_000_000;
