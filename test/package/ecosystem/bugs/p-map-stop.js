// A mapper starts after `pMap` has already rejected.
// Report: https://github.com/sindresorhus/p-map/pull/40
// Baseline: finds it
import assert from "node:assert/strict";
import { choose, fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /charged after the batch had failed/ };

export async function program({ default: pMap }) {
  const fetchOrder = fake(async (id) => ({ id }));
  let started = 0;
  const charge = fake(async () => {
    started++;
    if (choose(2)) throw new Error("declined");
  });
  const orders = [1, 2, 3].map((id) => fetchOrder(id));
  await pMap(orders, charge, { concurrency: 2 }).catch((error) => {
    assert.equal(error.message, "declined");
  });
  const atTheEnd = started;
  await sleep(50);
  assert.equal(started, atTheEnd, "an order was charged after the batch had failed");
}
