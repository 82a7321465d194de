// A `fetch` mock returns `new Response(…)`, and each body is read whole.
/* global Response */
import assert from "node:assert/strict";
import { choose, fake } from "../fakes.js";

export async function program() {
  const down = choose(2) === 1;
  const fetch = fake(async (path) =>
    down ? new Response("down", { status: 503 }) : Response.json({ path }),
  );
  async function get(path) {
    const response = await fetch(path);
    return response.ok ? (await response.json()).path : await response.text();
  }
  assert.deepEqual(
    await Promise.all([get("/a"), get("/b")]),
    down ? ["down", "down"] : ["/a", "/b"],
  );
  assert.equal(await new Response("ab").text(), "ab");
}
