// An aggressive timeout cancels any call that does not answer at once.
// Report: https://github.com/connor4312/cockatiel/commit/add1c7e1a8f4dbf2551db714c870c85617b1de6d
// Baseline: finds it
import { declared } from "../fakes.js";

export const symptom = { kind: "error", cause: /TaskCancelled|cancel|timed out/i };

export async function program({ Policy, TimeoutStrategy }) {
  const request = declared(() => {}, { name: "request" });
  await Policy.timeout(5000, TimeoutStrategy.Aggressive).execute(request);
}
