// The global `fetch` is answered by the handlers, with no network.
/* global fetch */
import assert from "node:assert/strict";
import { http, HttpResponse } from "msw";
import { setupServer } from "msw/node";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

const findUser = fake(async (name) => ({ name }));
setupServer(
  http.get("https://shop.test/users/:name", async ({ params }) =>
    HttpResponse.json(await findUser(params.name)),
  ),
  http.post("https://shop.test/echo", async ({ request }) =>
    HttpResponse.text(await request.text()),
  ),
).listen({ onUnhandledRequest: "error" });

export async function program() {
  const [user, echo] = await Promise.all([
    fetch("https://shop.test/users/ann"),
    fetch("https://shop.test/echo", { method: "POST", body: "hello" }),
  ]);
  assert.deepEqual(await user.json(), { name: "ann" });
  assert.equal(await echo.text(), "hello");
}
