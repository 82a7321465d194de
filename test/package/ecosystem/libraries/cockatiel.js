// A retry around a bulkhead and a timeout keeps the limit, and gets every answer.
import assert from "node:assert/strict";
import {
  bulkhead,
  ConstantBackoff,
  handleAll,
  retry,
  timeout,
  TimeoutStrategy,
  wrap,
} from "cockatiel";
import { choose, fake } from "../fakes.js";

export async function program() {
  const policy = wrap(
    retry(handleAll, { maxAttempts: 2, backoff: new ConstantBackoff(5) }),
    bulkhead(2, 10),
    timeout(60_000, TimeoutStrategy.Aggressive),
  );
  const send = fake(async (id, attempt) => {
    if (attempt < 2 && choose(2)) throw new Error("busy");
    return id;
  });
  let running = 0;
  let most = 0;
  const call = (id) =>
    policy.execute(({ attempt }) => {
      most = Math.max(most, ++running);
      return send(id, attempt).finally(() => running--);
    });
  assert.deepEqual(await Promise.all([1, 2, 3].map(call)), [1, 2, 3]);
  assert.ok(most <= 2);
}
