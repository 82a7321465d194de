// Async refinements and transforms give each item its own result.
import assert from "node:assert/strict";
import { z } from "zod";
import { fake } from "../fakes.js";

export async function program() {
  const isFree = fake(async (name) => name !== "root");
  const normalise = fake(async (name) => name.toUpperCase());
  const names = z.array(z.string().refine(isFree, "taken").transform(normalise));
  const [good, bad] = await Promise.all([
    names.parseAsync(["ann", "bob"]),
    names.safeParseAsync(["cat", "root"]),
  ]);
  assert.deepEqual(good, ["ANN", "BOB"]);
  assert.deepEqual(
    bad.error.issues.map(({ path, message }) => [...path, message]),
    [[1, "taken"]],
  );
}
