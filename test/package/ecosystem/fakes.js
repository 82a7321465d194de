// What the cases use in place of I/O.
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

/** The baseline: a real wait of 0 to 3 ms, before the effect or after it. */
function delayed(fn) {
  return async (...args) => {
    const [ms, isBefore] = [real.below(4), real.below(2) === 0];
    if (ms > 0 && isBefore) await sleep(ms);
    try {
      return await fn(...args);
    } finally {
      if (ms > 0 && !isBefore) await sleep(ms);
    }
  };
}

/** An undeclared fake is `fn` itself. */
export const fake = (fn) => (real?.delays ? delayed(fn) : fn);

export const declared = (fn, options) => (real?.delays ? delayed(fn) : testing.fake(fn, options));
