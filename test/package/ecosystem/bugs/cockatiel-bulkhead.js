// If a queued call times out, the calls behind it in a bulkhead never start.
// Report: https://github.com/connor4312/cockatiel/commit/a44709f67128877eea8269b81e7bd0e780727fbe
// Baseline: misses it
/* global AbortSignal */
import { declared } from "../fakes.js";

export const symptom = { kind: "deadlock" };

export async function program({ bulkhead }) {
  const [request, policy] = [declared(() => {}, { name: "request" }), bulkhead(1, 5)];
  await Promise.allSettled([
    policy.execute(request),
    policy.execute(request, AbortSignal.timeout(50)),
    policy.execute(request),
  ]);
}
