// Plugins load, and injected requests each run their hooks and get their own reply.
import assert from "node:assert/strict";
import Fastify from "fastify";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const authenticate = fake(async (token) => token.toUpperCase());
  const save = fake(async (order) => ({ ...order, saved: true }));
  const app = Fastify();
  app.register(async (scope) => {
    scope.decorateRequest("user", "");
    scope.addHook("preHandler", async (request) => {
      request.user = await authenticate(request.headers.authorization);
    });
    scope.post("/orders", (request) => save({ ...request.body, user: request.user }));
  });
  async function order(authorization, item) {
    const request = { method: "POST", url: "/orders", headers: { authorization }, body: { item } };
    return (await app.inject(request)).json();
  }
  assert.deepEqual(await Promise.all([order("ann", "tea"), order("bob", "jam")]), [
    { item: "tea", user: "ANN", saved: true },
    { item: "jam", user: "BOB", saved: true },
  ]);
  await app.close();
}
