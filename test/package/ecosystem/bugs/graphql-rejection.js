// If an async and a sync resolver both fail, one rejection is unhandled and ends the process.
// Report: https://github.com/graphql/graphql-js/issues/3528
// Baseline: finds it
import assert from "node:assert/strict";
import { choose, fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /the database is down/ };

export async function program({ buildSchema, graphql }) {
  const schema = buildSchema("type Query { user: User } type User { orders: Int!, name: String! }");
  const countOrders = fake(async () => {
    if (choose(2)) throw new Error("the database is down");
    return 3;
  });
  const user = fake(async () => ({ orders: countOrders, name: choose(2) ? null : "ann" }));
  const source = "{ user { orders name } }";
  const { data, errors } = await graphql({ schema, source, rootValue: { user } });
  assert.equal(JSON.stringify(data.user), errors ? "null" : '{"orders":3,"name":"ann"}');
}
