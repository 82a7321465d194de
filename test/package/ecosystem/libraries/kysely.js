// Each transaction keeps to one connection of a fake pool, and gives it back.
import assert from "node:assert/strict";
import { Kysely, PostgresDialect } from "kysely";
import { fake } from "../fakes.js";

export async function program() {
  const logs = [];
  const connect = fake(async () => {
    const log = [];
    logs.push(log);
    const query = fake(async (sql, parameters) => {
      log.push(sql.split(" ")[0]);
      return { command: "SELECT", rows: [{ id: parameters[0] }] };
    });
    return { query, release: () => log.push("release") };
  });
  const pool = { connect, end: fake(async () => {}) };
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  const find = (id) =>
    db
      .transaction()
      .execute((trx) => trx.selectFrom("users").select("id").where("id", "=", id).execute());
  assert.deepEqual(await Promise.all([find(1), find(2)]), [[{ id: 1 }], [{ id: 2 }]]);
  const each = ["begin", "select", "commit", "release"];
  assert.deepEqual(logs, [each, each]);
  await db.destroy();
}
