// Awaited query builders run in their transaction, on a pool of one fake connection.
import assert from "node:assert/strict";
import knex from "knex";
import Postgres from "knex/lib/dialects/postgres/index.js";
import { choose, fake } from "../fakes.js";

export async function program() {
  const log = [];
  const send = fake(async (sql) => {
    log.push(sql.match(/\w+/)[0].toLowerCase());
    return { command: "SELECT", rows: [{ balance: 5 }] };
  });
  const connect = fake(async () => ({}));
  class Client extends Postgres {
    _driver() {}
    acquireRawConnection() {
      return connect();
    }
    destroyRawConnection() {}
    async _query(_, query) {
      return Object.assign(query, { response: await send(query.sql) });
    }
  }
  const db = knex({ client: Client, connection: {}, pool: { min: 0, max: 1 } });
  async function withdraw(amount) {
    await db.transaction(async (trx) => {
      const { balance } = await trx("accounts").first("balance");
      if (balance < amount) throw new RangeError("too little");
      await trx("accounts").update({ balance: balance - amount });
    });
  }
  const amount = choose(2) ? 9 : 1;
  const outcomes = await Promise.allSettled([withdraw(amount), withdraw(amount)]);
  const each =
    amount > 5 ? ["begin", "select", "rollback"] : ["begin", "select", "update", "commit"];
  assert.deepEqual(log, [...each, ...each]);
  for (const { reason } of outcomes) {
    assert.equal(reason?.message, amount > 5 ? "too little" : undefined);
  }
  await db.destroy();
}
