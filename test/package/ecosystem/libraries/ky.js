// A request is retried after a 503 from a `fetch` mock, and its JSON is read.
/* global Response */
import assert from "node:assert/strict";
import ky from "ky";
import { choose, fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const failures = choose(3);
  let calls = 0;
  const fetch = fake(async ({ url }) =>
    calls++ < failures ? new Response("busy", { status: 503 }) : Response.json({ url }),
  );
  const url = "https://shop.test/users";
  assert.deepEqual(await ky(url, { fetch, retry: { limit: 2, delay: () => 5 } }).json(), { url });
  assert.equal(calls, failures + 1);
}
