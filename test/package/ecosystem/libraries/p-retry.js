// A call is retried until it succeeds or has no retries left.
import assert from "node:assert/strict";
import pRetry from "p-retry";
import { choose, fake } from "../fakes.js";

export async function program() {
  const failures = choose(4);
  const send = fake(async (attempt) => {
    if (attempt <= failures) throw new Error(`failure ${attempt}`);
    return attempt;
  });
  const logged = [];
  const onFailedAttempt = fake(async ({ attemptNumber }) => void logged.push(attemptNumber));
  const options = { retries: 2, minTimeout: 2, randomize: true, onFailedAttempt };
  const outcome = await pRetry(send, options).catch((error) => error.message);
  assert.equal(outcome, failures === 3 ? "failure 3" : failures + 1);
  assert.deepEqual(logged, [1, 2, 3].slice(0, failures));
}
