// A key can still be read after a search that failed while `wrap` was loading it.
import assert from "node:assert/strict";
import { createCache } from "cache-manager";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /before the rates/ };

const cache = createCache();
const loadRates = fake(async () => "rates");
const loadCart = fake(async () => "cart");

export async function first() {
  await cache.clear();
  let rates;
  const loading = cache.wrap("rates", loadRates).then((value) => (rates = value));
  await loadCart();
  assert.ok(rates, "the cart came before the rates");
  await loading;
}

export async function next() {
  await cache.clear();
  assert.equal(await cache.wrap("rates", loadRates), "rates");
}
