// Concurrent requests each pass through the middleware in order, and get their own answer.
import assert from "node:assert/strict";
import { Hono } from "hono";
import { fake } from "../fakes.js";

export async function program() {
  const save = fake(async (user) => ({ ...user, saved: true }));
  const app = new Hono();
  app.use(async (c, next) => {
    c.set("steps", ["before"]);
    await next();
    c.header("steps", [...c.get("steps"), "after"].join());
  });
  app.post("/users", async (c) => {
    const user = await save(await c.req.json());
    c.get("steps").push("handler");
    return c.json(user, 201);
  });
  async function create(name) {
    const response = await app.request("/users", {
      method: "POST",
      body: JSON.stringify({ name }),
    });
    assert.equal(response.status, 201);
    assert.equal(response.headers.get("steps"), "before,handler,after");
    assert.deepEqual(await response.json(), { name, saved: true });
  }
  await Promise.all([create("ann"), create("bob")]);
}
