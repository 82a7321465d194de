// A `Batcher` still flushes after a search that passed with its timer set.
import assert from "node:assert/strict";
import Bottleneck from "bottleneck";
import { fake } from "../fakes.js";

const metrics = new Bottleneck.Batcher({ maxTime: 20 });
const flushed = [];
metrics.on("batch", (names) => flushed.push(...names));
const findUser = fake(async (name) => ({ name }));

export async function first() {
  assert.deepEqual(await findUser("ann"), { name: "ann" });
  metrics.add("found"); // nobody waits for a metric
}

export async function next() {
  flushed.length = 0;
  await metrics.add("next");
  assert.equal(flushed.at(-1), "next");
}
