// A value that was fetched is thrown away if looking up its references fails.
// Report: https://github.com/mcollina/async-cache-dedupe/pull/34
// Baseline: misses it
import assert from "node:assert/strict";
import { declared } from "../fakes.js";

export const symptom = { kind: "error", cause: /reset/ };

export async function program({ createCache }) {
  const references = declared(() => ["users"], {
    name: "references",
    fails: () => new Error("reset"),
  });
  const cache = createCache({
    ttl: 60,
    storage: { type: "memory", options: { invalidation: true } },
  });
  cache.define(
    "user",
    { references },
    declared(() => "ann", { name: "load" }),
  );
  assert.equal(await cache.user(1), "ann");
}
