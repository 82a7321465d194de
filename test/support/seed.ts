// Makes every run the same: fast-check's inputs, and select's choices. `SEED=7 npm test` varies them.
import fc from "fast-check";
import { beforeEach } from "vitest";

const seed = Number(process.env.SEED ?? 1);
fc.configureGlobal({ seed, numRuns: process.env.THOROUGH ? 300 : 100 });

export const nativeRandom = Math.random;

let state = seed;
beforeEach(() => {
  state = seed;
});
Math.random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
