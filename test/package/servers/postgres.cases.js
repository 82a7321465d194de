import assert from "node:assert/strict";
import { eq } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { Chan, ErrGroup, sleep } from "gochan";
import { explore, external, externalize } from "gochan/testing";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { afterAll, failure, fake, finds, inTime, isUndeclared, test } from "./harness.js";

const config = { connectionString: process.env.DATABASE_URL };
const pools = [];
afterAll(() => Promise.all(pools.map((pool) => pool.end())));

const newPool = (options) => pools[pools.push(new pg.Pool({ ...config, ...options })) - 1];
const newDb = (options) => externalize(newPool(options), "query", "connect");
const db = newDb();
await db.query(`DROP TABLE IF EXISTS counters;
  CREATE TABLE counters (id int PRIMARY KEY, n int);
  INSERT INTO counters VALUES (1, 0), (2, 0)`);

async function transaction(db, work) {
  const client = await db.connect();
  try {
    await client.query("BEGIN");
    await work(client);
    await client.query("COMMIT");
  } catch (error) {
    await client.query("ROLLBACK");
    throw error;
  } finally {
    client.release();
  }
}

const increment = (db, lock, pause) =>
  transaction(db, async (client) => {
    const { rows } = await client.query(`SELECT n FROM counters WHERE id = 1 ${lock}`);
    if (pause) await pause();
    await client.query("UPDATE counters SET n = $1 WHERE id = 1", [rows[0].n + 1]);
  });

const counting = (db, callers, add) => async () => {
  await db.query("UPDATE counters SET n = 0");
  await Promise.all(Array.from({ length: callers }, add));
  const { rows } = await db.query("SELECT n FROM counters WHERE id = 1");
  if (rows[0].n !== callers) throw new Error("an update was lost");
};

/** No connection is still out, and no row is still locked. */
async function assertUsable(db) {
  assert.deepEqual([db.totalCount - db.idleCount, db.waitingCount], [0, 0]);
  assert.equal((await db.query("SELECT * FROM counters FOR UPDATE")).rowCount, 2);
}

const LOST = /an update was lost/;

test("a lost update under READ COMMITTED is found, and replays", async () => {
  await finds(
    counting(db, 2, () => increment(db, "")),
    LOST,
  );
  await assertUsable(db);
});

test("one that the first run misses is found, and replays", async () => {
  async function late(_, id) {
    for (let i = 0; i < 6 * id; i++) await db.query("SELECT 1");
    await increment(db, "");
  }
  const { message } = await finds(counting(db, 2, late), LOST, { replays: 5 });
  assert.doesNotMatch(message, /Found on run 1\./);
});

for (const [what, pause] of Object.entries({
  nothing: undefined,
  "a fake": fake,
  "a sleep": () => sleep(5),
})) {
  test(`FOR UPDATE passes within its timeout, when it awaits ${what} under the lock`, async () => {
    const program = counting(db, 2, () => inTime(increment(db, "FOR UPDATE", pause)));
    assert.equal((await explore(program, { runs: 100 })).runs, 100);
  });
}

test("a timeout does not beat a query that once waited for a sleeper, and is now only slow", async () => {
  let runs = 0;
  async function program() {
    const slowly = (client) =>
      client.query("SELECT pg_sleep($1), n FROM counters FOR UPDATE", [runs > 1 ? 0.03 : 0]);
    if (++runs > 1) return inTime(slowly(db));
    const locked = new Chan(1);
    const hold = () => (locked.trySend(1), sleep(5));
    await Promise.all([increment(db, "FOR UPDATE", hold), locked.recv().then(() => slowly(db))]);
  }
  await explore(program, { runs: 3 });
});

test("a pool may be smaller than the number of callers", async () => {
  const small = newDb({ max: 2 });
  await explore(
    counting(small, 4, () => increment(small, "FOR UPDATE")),
    { runs: 50 },
  );
  await finds(
    counting(small, 3, () => increment(small, "")),
    LOST,
    { replays: 3 },
  );
  await assertUsable(small);
});

test("a pool that its own callers exhaust is a deadlock, which names the call", async () => {
  const small = newDb({ max: 1 });
  const { kind, message } = await failure(
    explore(() => transaction(small, () => small.query("SELECT 1"))),
  );
  assert.equal(kind, "deadlock");
  assert.match(
    message.split("\n")[0],
    /has not answered query\("SELECT 1"\) .*postgres\.cases\.js/,
  );
  await assertUsable(small);
});

test("a connection that is never released is a leak", async () => {
  const { message } = await finds(() => db.connect(), /leak: .* connection back to its pool/);
  assert.match(message, /taken at .*postgres\.cases\.js/);
  await assertUsable(db);
});

test("the database's own deadlock is found, and replays", async () => {
  const touch = (...ids) =>
    transaction(db, async (client) => {
      for (const id of ids) await client.query("UPDATE counters SET n = 0 WHERE id = $1", [id]);
    });
  await finds(() => Promise.all([touch(1, 2), touch(2, 1)]), /deadlock detected/, { replays: 3 });
  await assertUsable(db);
});

for (const [what, pause] of Object.entries({
  "a sleep": () => sleep(5),
  "a timer": () => new Promise((resolve) => setTimeout(resolve, 5)),
  "a channel": () => new Chan().recv(),
})) {
  test(`a failure leaves the pool usable, while a transaction waits for ${what}`, async () => {
    async function program() {
      const [group, locked] = [new ErrGroup(), new Chan(2)];
      const hold = () => increment(db, "FOR UPDATE", () => (locked.trySend(1), pause()));
      group.go(hold);
      group.go(hold);
      await locked.recv();
      throw new Error("it failed meanwhile");
    }
    await finds(program, /it failed meanwhile/, { replays: 1 });
    await assertUsable(db);
  });
}

test("queries on one connection keep their order", async () => {
  const program = () =>
    transaction(db, async (client) => {
      const set = (n) => client.query("UPDATE counters SET n = $1", [n]);
      const get = async () => (await client.query("SELECT n FROM counters")).rows[0].n;
      const [, first, , second] = await Promise.all([set(1), get(), set(2), get()]);
      assert.deepEqual([first, second], [1, 2]);
    });
  await explore(program, { runs: 50 });
});

const counters = pgTable("counters", { id: integer(), n: integer() });
const builders = {
  drizzle: (locks) =>
    drizzle(db).transaction(async (tx) => {
      const read = tx.select().from(counters).where(eq(counters.id, 1));
      const [{ n }] = await (locks ? read.for("update") : read);
      await tx.update(counters).set({ n: n + 1 });
    }),
  kysely: (locks) =>
    kysely.transaction().execute(async (tx) => {
      const read = tx.selectFrom("counters").select("n").where("id", "=", 1);
      const [{ n }] = await (locks ? read.forUpdate() : read).execute();
      await tx
        .updateTable("counters")
        .set({ n: n + 1 })
        .where("id", "=", 1)
        .execute();
    }),
};
const kysely = new Kysely({ dialect: new PostgresDialect({ pool: db }) });

for (const [name, add] of Object.entries(builders)) {
  test(`${name} loses an update without a lock, and passes with one`, async () => {
    await finds(
      counting(db, 2, () => add(false)),
      LOST,
      { replays: 3 },
    );
    await explore(
      counting(db, 2, () => add(true)),
      { runs: 50 },
    );
    await assertUsable(db);
  });
}

for (const [how, declare] of Object.entries({
  "external(() => …)": external,
  "external(promise)": (call) => external(call()),
})) {
  test(`${how} finds a lost update through a pool that has yet to connect`, async () => {
    const pool = newPool();
    const db = { query: (...args) => declare(() => pool.query(...args)) };
    async function add() {
      const { rows } = await db.query("SELECT n FROM counters WHERE id = 1");
      await db.query("UPDATE counters SET n = $1", [rows[0].n + 1]);
    }
    await finds(counting(db, 2, add), LOST);
    await explore(
      counting(db, 2, () => inTime(db.query("UPDATE counters SET n = n + 1"))),
      { runs: 50 },
    );
    await assertUsable(pool);
  });
}

for (const [what, wait] of [
  ["is awaited", (promise) => promise],
  ["has a timeout", inTime],
]) {
  test(`a query that is not declared, and ${what}, is called real I/O`, async () => {
    const [cold, warm] = [newPool(), newPool()];
    await warm.query("SELECT 1");
    for (const pool of [cold, warm]) {
      await isUndeclared(() => wait(pool.query("SELECT 1")));
      assert.equal((await pool.query("SELECT 1")).rowCount, 1);
    }
  });
}
