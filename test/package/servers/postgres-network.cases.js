// PostgreSQL's clients, as they are, under network: true.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { PrismaPg } from "@prisma/adapter-pg";
import prisma from "@prisma/client";
import { eq } from "drizzle-orm";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { drizzle } from "drizzle-orm/postgres-js";
import express from "express";
import { explore, externalize, simulate } from "gochan/testing";
import knex from "knex";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import copy from "pg-copy-streams";
import Cursor from "pg-cursor";
import postgres from "postgres";
import { DataTypes, Sequelize } from "sequelize";
import request from "supertest";
import { DataSource, EntitySchema } from "typeorm";
import { afterAll, failure, raceAndFix, test } from "./harness.js";

const url = process.env.DATABASE_URL;
const network = true;
const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));
const closing = (client, method) => (closers.push(() => client[method]()), client);
const newPool = (options) => closing(new pg.Pool({ connectionString: url, ...options }), "end");

const pool = newPool();
await pool.query(
  "DROP TABLE IF EXISTS tally; CREATE TABLE tally (id int PRIMARY KEY, n int); INSERT INTO tally VALUES (1, 0)",
);

/** Two callers each add one, in a transaction that locks the row only if it is fixed. */
const lostUpdate = (name, increment) =>
  raceAndFix(
    name,
    async (isFixed) => {
      await pool.query("UPDATE tally SET n = 0");
      await Promise.all([increment(isFixed), increment(isFixed)]);
      assert.equal((await pool.query("TABLE tally")).rows[0].n, 2);
    },
    { runs: 20 },
  );

async function increment(isFixed) {
  const client = await pool.connect();
  await client.query("BEGIN");
  const { rows } = await client.query(`SELECT n FROM tally${isFixed ? " FOR UPDATE" : ""}`);
  await client.query("UPDATE tally SET n = $1", [rows[0].n + 1]);
  await client.query("COMMIT");
  client.release();
}

test("a pg pool that was connected before the search", async () => {
  const report = await lostUpdate("pg", increment);
  assert.match(
    report,
    /It fails when the second `SELECT n FROM tally` arrives before the first `UPDATE tally SET n = \$1` \(sent at postgres-network\.cases\.js:\d+ and/,
  );
  assert.ok(!report.includes(new URL(url).password));
  assert.equal((await pool.query("SELECT 1 AS one")).rows[0].one, 1);
});

test("express on pg", () =>
  lostUpdate("express on pg", (isFixed) => {
    const app = express().post("/add", async (_, res) => res.json(await increment(isFixed)));
    return request(app).post("/add").expect(200);
  }));

const tally = pgTable("tally", { id: integer().primaryKey(), n: integer() });

test("drizzle on postgres.js", () => {
  const db = drizzle(closing(postgres(url, { max: 2 }), "end"));
  return lostUpdate("drizzle", (isFixed) =>
    db.transaction(async (tx) => {
      const select = tx.select().from(tally).where(eq(tally.id, 1));
      const [{ n }] = await (isFixed ? select.for("update") : select);
      await tx.update(tally).set({ n: n + 1 });
    }),
  );
});

test("Sequelize", () => {
  const db = closing(new Sequelize(url, { logging: false }), "close");
  const Tally = db.define(
    "tally",
    { n: DataTypes.INTEGER },
    { timestamps: false, freezeTableName: true },
  );
  return lostUpdate("Sequelize", (lock) =>
    db.transaction(async (transaction) => {
      const row = await Tally.findByPk(1, { transaction, lock });
      await row.update({ n: row.n + 1 }, { transaction });
    }),
  );
});

const entities = [
  new EntitySchema({
    name: "tally",
    columns: { id: { type: "int", primary: true }, n: { type: "int" } },
  }),
];
const newSource = async () =>
  closing(await new DataSource({ type: "postgres", url, entities }).initialize(), "destroy");
const withTypeOrm = (source) => (isFixed) =>
  source.transaction(async (manager) => {
    const { n } = await manager.findOne("tally", {
      where: { id: 1 },
      lock: isFixed ? { mode: "pessimistic_write" } : undefined,
    });
    await manager.update("tally", 1, { n: n + 1 });
  });

test("TypeORM", async () => lostUpdate("TypeORM", withTypeOrm(await newSource())));

test("Kysely", () => {
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  return lostUpdate("Kysely", (isFixed) =>
    db.transaction().execute(async (tx) => {
      const [{ n }] = await tx
        .selectFrom("tally")
        .select("n")
        .$if(isFixed, (query) => query.forUpdate())
        .execute();
      await tx
        .updateTable("tally")
        .set({ n: n + 1 })
        .execute();
    }),
  );
});

test("Prisma", () => {
  const db = closing(
    new prisma.PrismaClient({ adapter: new PrismaPg({ connectionString: url }) }),
    "$disconnect",
  );
  return lostUpdate("Prisma", (isFixed) =>
    db.$transaction(async (tx) => {
      const { n } = await tx.tally.findUniqueOrThrow({ where: { id: 1 } });
      await tx.tally.update({ where: { id: 1 }, data: { n: isFixed ? { increment: 1 } : n + 1 } });
    }),
  );
});

test("Knex", () => {
  const db = closing(knex({ client: "pg", connection: url }), "destroy");
  return lostUpdate("Knex", (isFixed) =>
    db.transaction(async (tx) => {
      const [{ n }] = await (isFixed ? tx("tally").forUpdate() : tx("tally"));
      await tx("tally").update({ n: n + 1 });
    }),
  );
});

test("COPY in both directions, a cursor and a pipeline", async () => {
  const sql = closing(postgres(url, { max: 1 }), "end");
  await explore(
    async () => {
      const client = await pool.connect();
      await client.query("BEGIN; CREATE TEMP TABLE lines (n int) ON COMMIT DROP");
      await pipeline(
        Readable.from(["1\n2\n", "3\n"]),
        client.query(copy.from("COPY lines FROM STDIN")),
      );
      assert.equal(
        (await client.query(copy.to("COPY lines TO STDOUT")).toArray()).join(""),
        "1\n2\n3\n",
      );
      const cursor = client.query(new Cursor("TABLE lines"));
      assert.deepEqual([(await cursor.read(2)).length, (await cursor.read(2)).length], [2, 1]);
      await assert.rejects(client.query(new Cursor("nonsense")).read(1), /syntax error/);
      await client.query("ROLLBACK");
      client.release();
      const replies = await Promise.allSettled([
        sql`SELECT 1 AS n`,
        sql`SELECT 1 / 0`,
        sql`SELECT ${3}::int AS n`,
      ]);
      assert.deepEqual(
        replies.map(({ value }) => value?.[0].n),
        [1, undefined, 3],
      );
    },
    { network, runs: 5 },
  );
});

test("LISTEN, on a connection from before the search", async () => {
  const listener = closing(new pg.Client(url), "end");
  await listener.connect();
  await listener.query("LISTEN news");
  const orders = new Set();
  await explore(
    async () => {
      const order = [];
      const heard = once(listener, "notification").then(([{ payload }]) => order.push(payload));
      await Promise.all([heard, pool.query("NOTIFY news, 'heard'").then(() => order.push("sent"))]);
      orders.add(order.join());
    },
    { network, runs: 20 },
  );
  assert.deepEqual([...orders].sort(), ["heard,sent", "sent,heard"]);
});

test("a lock's holder may sleep, and a failed run leaves no transaction or lock", async () => {
  const own = newPool();
  const { elapsed } = await simulate(
    async () => {
      const client = await own.connect();
      await client.query("BEGIN; UPDATE tally SET n = 0");
      setTimeout(() => client.query("COMMIT").then(() => client.release()), 5000);
      await increment(true);
    },
    { network },
  );
  assert.equal(elapsed, 5000);

  let client;
  await failure(
    simulate(
      async () => {
        client = await own.connect();
        await client.query("SELECT pg_advisory_lock(7); BEGIN; UPDATE tally SET n = 99");
        assert.fail();
      },
      { network },
    ),
  );
  client.release();
  const { rows } = await pool.query(
    "SELECT n, pg_try_advisory_xact_lock(7) AS free FROM tally FOR UPDATE NOWAIT",
  );
  assert.deepEqual(rows, [{ n: 1, free: true }]);
});

test("a statement's password is in no report", async () => {
  const program = () => pool.query("ALTER ROLE nobody PASSWORD 'hunter2'");
  const { message } = await failure(simulate(program, { network }));
  assert.match(message, /ALTER ROLE nobody PASSWORD '…'/);
  assert.doesNotMatch(message, /hunter2/);
});

test("without the option, a view leaves postgres.js and TypeORM whole", async () => {
  const db = drizzle(externalize(closing(postgres(url), "end"), "unsafe"));
  const select = async () => assert.equal((await db.select().from(tally))[0].id, 1);
  await select();
  await simulate(select);

  const source = await newSource();
  source.driver.master = externalize(source.driver.master, "query", "connect");
  await withTypeOrm(source)(true);
  await explore(() => Promise.all([true, true].map(withTypeOrm(source))), { runs: 5 });
});

test("without the option, a transaction's body is said not to be varied", async () => {
  const sql = externalize(closing(postgres(url), "end"), "begin");
  const { assumes } = await explore(() => sql.begin((tx) => tx`SELECT 1`));
  assert.match(assumes.join(), /ran inside a real call/);
});
