import fc from "fast-check";
import { pause } from "../support/runtimes.js";

/** How many microtasks one unit of delay takes. At 0 it takes a whole turn of the event loop. */
export const grain = fc.nat(3);

/** Like `pause`, but it can also land between any two of the library's own microtasks. */
export async function pauseBy(grain, count) {
  if (grain === 0) return pause(count);
  for (let i = 0; i < grain * count; i++) await undefined;
}
