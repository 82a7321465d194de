import assert from "node:assert/strict";
import { pbkdf2 } from "node:crypto";
import { promisify } from "node:util";
import { WaitGroup } from "gochan";
import { explore, external, externalize } from "gochan/testing";
import Redis from "ioredis";
import { createClient } from "redis";
import { afterAll, finds, inTime, isUndeclared, test } from "./harness.js";

const url = process.env.REDIS_URL;
const clients = { ioredis: new Redis(url), "node-redis": await createClient({ url }).connect() };
await clients.ioredis.ping();
afterAll(() => Promise.all(Object.values(clients).map((client) => client.quit())));

const slowHash = () => promisify(pbkdf2)("a", "b", 200_000, 8, "sha256");

const METHODS = ["get", "set", "del"];
const wrapping = (wrap) => (client) =>
  Object.fromEntries(METHODS.map((name) => [name, (...args) => wrap(() => client[name](...args))]));

const declarations = {
  externalize: (client) => externalize(client, ...METHODS),
  "external(() => …)": wrapping(external),
  "external(promise)": wrapping((call) => external(call())),
};

const ways = {
  "Promise.all": (...tasks) => Promise.all(tasks.map((task) => task())),
  goroutines(...tasks) {
    const wg = new WaitGroup();
    for (const task of tasks) wg.go(task);
    return wg.wait();
  },
};

const staleFill = (redis, together) => async () => {
  await redis.set("row", "old");
  await redis.del("cache");
  async function read() {
    await redis.set("cache", await redis.get("row"));
  }
  async function write() {
    await redis.set("row", "new");
    await redis.del("cache");
  }
  await together(read, write);
  if ((await redis.get("cache")) === "old") throw new Error("the cache is stale");
};

for (const [name, client] of Object.entries(clients)) {
  for (const [how, declare] of Object.entries(declarations)) {
    const redis = declare(client);

    for (const [way, together] of Object.entries(ways)) {
      test(`${name}, ${how}: the stale fill is found with ${way}, and replays`, () =>
        finds(staleFill(redis, together), /the cache is stale/).then(() => {}));
    }

    test(`${name}, ${how}: commands keep their order, and take no time`, async () => {
      async function check(key) {
        const sent = [redis.set(key, "1"), redis.get(key), redis.del(key), redis.get(key)];
        assert.deepEqual([...(await Promise.all(sent))], ["OK", "1", 1, null]);
      }
      await explore(() => inTime(Promise.all([check("a"), check("b")])), { runs: 50 });
    });
  }

  test(`${name}: a pass owns up to one view's order, and a view for each caller lifts it`, async () => {
    const view = () => externalize(client, ...METHODS);
    const overtaking = (writer, reader) => async () => {
      await writer.del("row");
      const [, row] = await Promise.all([writer.set("row", "new"), reader.get("row")]);
      if (row === null) throw new Error("the read came first");
    };
    const shared = view();
    const { assumes } = await explore(overtaking(shared, shared), { runs: 20 });
    assert.match(`${assumes}`, /never overtakes/);
    await finds(overtaking(view(), view()), /the read came first/);
  });

  for (const [what, wait] of [
    ["is awaited", (promise) => promise],
    ["has a timeout", inTime],
    ["ends during other work", (promise) => Promise.all([promise, slowHash()])],
  ]) {
    test(`${name}: a command that is not declared, and ${what}, is called real I/O`, async () => {
      await isUndeclared(() => wait(client.get("row")));
      await isUndeclared(() => wait(externalize(client, "set").get("row")));
      await isUndeclared(() => wait(externalize(client, "set").multi().get("row").exec()));
      assert.equal(await client.ping(), "PONG");
    });
  }
}
