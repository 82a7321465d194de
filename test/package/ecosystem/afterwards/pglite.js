// The database still answers after a search that failed in the middle of a transaction.
import assert from "node:assert/strict";
import { PGlite } from "@electric-sql/pglite";
import { fake, sleep } from "../fakes.js";

export const symptom = { kind: "error", cause: /not stored yet/ };
export const options = { runs: 50, lag: 50 };

const db = await PGlite.create();
await db.exec("create table account (balance int); insert into account values (0)");
const authorise = fake(async () => {});

const deposit = () =>
  db.transaction(async (tx) => {
    const { rows } = await tx.query("select balance from account");
    await authorise();
    await tx.query("update account set balance = $1", [rows[0].balance + 1]);
  });

export async function first() {
  let stored = false;
  const storing = deposit().then(() => (stored = true));
  await sleep(5); // the bug: authorising can take longer
  assert.ok(stored, "the deposit is not stored yet");
  await storing;
}

export async function next() {
  await db.exec("update account set balance = 0");
  await Promise.all([deposit(), deposit()]);
  assert.deepEqual((await db.query("select balance from account")).rows, [{ balance: 2 }]);
}
