// Mutations run one after another, and a failed field becomes `null` with an error.
import assert from "node:assert/strict";
import { buildSchema, graphql } from "graphql";
import { choose, fake } from "../fakes.js";

const schema = buildSchema(`
  type Query { total: Int }
  type Mutation { add(n: Int!): Receipt! }
  type Receipt { total: Int!, note: String }
`);

export async function program() {
  let total = 0;
  const read = fake(async () => total);
  const down = choose(2) === 1;
  const note = fake(async () => {
    if (down) throw new Error("down");
    return "thanks";
  });
  async function add({ n }) {
    total = (await read()) + n;
    return { total, note };
  }
  const source = "mutation { a: add(n: 1) { total note } b: add(n: 2) { total } }";
  const { data, errors = [] } = await graphql({ schema, source, rootValue: { add } });
  assert.deepEqual([data.a.total, data.a.note, data.b.total], [1, down ? null : "thanks", 3]);
  assert.deepEqual(
    errors.map(({ path }) => path.join(".")),
    down ? ["a.note"] : [],
  );
}
