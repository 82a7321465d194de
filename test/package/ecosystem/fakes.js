// What the cases use in place of I/O. Under the simulator, none of it does anything special.
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const dist = resolve(process.env.GOCHAN ?? join(import.meta.dirname, "../../../dist"));
export const entry = (name) => import(pathToFileURL(join(dist, `${name}.js`)));
export const testing = await entry("testing");

/** Set on the real event loop, where seeded numbers stand in for the schedule. */
let real;

export function useRealLoop({ seed, delays }) {
  const below = (count) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * count);
  };
  real = { below, delays };
}

export const choose = (count) => (real ? real.below(count) : testing.choose(count));

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Gives `fn` itself, except on the real loop with delays, where its answer may come late. */
export function fake(fn) {
  if (!real?.delays) return fn;
  return (...args) => {
    const answer = fn(...args);
    const ms = [0, 1, 3, 9, 27][real.below(5)];
    if (ms === 0) return answer;
    answer.catch(() => {});
    return sleep(ms).then(() => answer);
  };
}
