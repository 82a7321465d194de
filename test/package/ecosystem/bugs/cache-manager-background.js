// A background refresh that fails cannot be caught, and ends the process.
// Report: https://github.com/jaredwray/cacheable/pull/637
// Baseline: misses it
import { declared, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /reset/ };

export async function program({ caching }) {
  const store = { get: async () => "old rates", set: async () => {}, ttl: async () => 1 };
  const cache = await caching(async () => store, {
    refreshThreshold: 10,
    onBackgroundRefreshError() {},
  });
  await cache.wrap(
    "rates",
    declared(() => "rates", { name: "load", fails: () => new Error("reset") }),
  );
  await sleep(5);
}
