// `pMapIterable` gives the mapper the wrong index when its inputs settle out of order.
// Report: https://github.com/sindresorhus/p-map/pull/88
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /deep-equal[^]*[23]\. ann|[13]\. bob/ };

export async function program({ pMapIterable }) {
  const fetchUser = fake(async (name) => ({ name }));
  const users = ["ann", "bob", "cat"].map((name) => fetchUser(name));
  const number = (user, index) => `${index + 1}. ${user.name}`;
  const lines = [];
  for await (const line of pMapIterable(users, number, { concurrency: 3 })) lines.push(line);
  assert.deepEqual(lines, ["1. ann", "2. bob", "3. cat"]);
}
