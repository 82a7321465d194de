// Redis's clients, as they are, under network: true.
import assert from "node:assert/strict";
import { once } from "node:events";
import { explore, simulate } from "gochan/testing";
import { Redis } from "ioredis";
import { createClient } from "redis";
import { afterAll, failure, raceAndFix, test } from "./harness.js";

const url = process.env.REDIS_URL;
const network = true;
const open = [];
afterAll(() => open.forEach((client) => (client.destroy ? client.destroy() : client.disconnect())));
const kept = (client) => (open.push(client), client);

async function ioredis(options) {
  const client = kept(new Redis(url, options));
  await once(client, "ready");
  return client;
}
const clients = {
  ioredis,
  "node-redis on RESP2": () => kept(createClient({ url, RESP: 2 })).connect(),
  "node-redis on RESP3": () => kept(createClient({ url, RESP: 3 })).connect(),
};

for (const [name, connect] of Object.entries(clients)) {
  test(`${name}: a lost update`, async () => {
    const both = [await connect(), await connect()];
    const report = await raceAndFix(name, async (isFixed) => {
      await both[0].del("n");
      await Promise.all(
        both.map(async (redis) =>
          isFixed ? redis.incr("n") : redis.set("n", String(Number(await redis.get("n")) + 1)),
        ),
      );
      assert.equal(await both[0].get("n"), "2");
    });
    assert.match(report, /the second `GET n` arrives before the first `SET n`/);
    assert.equal(await both[1].ping(), "PONG");
  });

  test(`${name}: a message that is published before its subscription is lost`, async () => {
    const [publisher, subscriber] = [await connect(), await connect()];
    await raceAndFix(
      `${name}, pub/sub`,
      async (isFixed) => {
        let hear;
        const heard = new Promise((resolve) => ((hear = resolve), setTimeout(resolve, 1000)));
        if (name === "ioredis") {
          subscriber.removeAllListeners("message").on("message", (_, text) => hear(text));
        }
        const subscribed =
          name === "ioredis"
            ? subscriber.subscribe("a", "b")
            : subscriber.subscribe(["a", "b"], hear);
        if (isFixed) await subscribed;
        await publisher.publish("a", "hello");
        const text = await heard;
        await subscriber.unsubscribe();
        assert.equal(text, "hello");
      },
      { runs: 10 },
    );
  });
}

test("a pipeline, a transaction and a blocking pop", async () => {
  const [redis, worker] = [await ioredis(), await ioredis()];
  await explore(
    async () => {
      const popped = worker.blpop("jobs", 0);
      const replies = await redis
        .pipeline()
        .set("k", "v".repeat(200_000))
        .incr("k")
        .strlen("k")
        .exec();
      assert.deepEqual(
        replies.map(([, value]) => value),
        ["OK", undefined, 200_000],
      );
      await redis.multi().del("k").rpush("jobs", "job").exec();
      assert.deepEqual(await popped, ["jobs", "job"]);
    },
    { network, runs: 20 },
  );
});

test("a client that the program connects, with a password that no report shows", async () => {
  const { message } = await failure(
    simulate(
      async () => {
        const redis = new Redis(url);
        await redis.ping();
        await redis.auth(new URL(url).password);
        await redis.quit();
        assert.fail();
      },
      { network },
    ),
  );
  assert.match(message, /AUTH arrives/);
  assert.ok(!message.includes(new URL(url).password));
});

test("a failed run leaves no MULTI open", async () => {
  const redis = await kept(createClient({ url })).connect();
  await failure(simulate(() => redis.sendCommand(["MULTI"]).then(assert.fail), { network }));
  assert.equal(await redis.ping(), "PONG");
});
