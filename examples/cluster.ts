// parwork on two worker processes through Redis. One is killed halfway, and no digest is lost.
import { fork } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { background, splitSlice } from "gochan";
import { QueuePool } from "gochan/bullmq";
import { startRedis } from "./cluster/redis.js";

// Exiting, unlike dying of the signal, takes Redis down too.
process.once("SIGINT", () => process.exit(130)).once("SIGTERM", () => process.exit(143));

const redis = await startRedis().catch((error: NodeJS.ErrnoException) => {
  if (error.code !== "ENOENT") throw error;
  console.error(
    'This example needs redis-server. Get it with "apt install redis-server" or "brew install redis".',
  );
  process.exit(1);
});

// A worker starts where this file is, since it too must find tsx.
const { host, port, password } = redis.connection;
const env = { ...process.env, REDIS_URL: `redis://:${password}@${host}:${port}` };
const cwd = new URL(".", import.meta.url);
const startWorker = () => fork(new URL("cluster/worker.ts", cwd), { cwd, env });
const [doomed, survivor] = [startWorker(), startWorker()];
await Promise.all([once(doomed, "message"), once(survivor, "message")]);
console.log("started Redis and two workers");

const blocks = Array.from({ length: 400 }, () => randomBytes(100_000));
const pool = new QueuePool<Buffer, string>("md5", { connection: redis.connection });
const digests = await splitSlice(background(), blocks, pool.funcs, {
  onProgress(done) {
    if (done !== blocks.length / 2) return;
    doomed.kill("SIGKILL");
    console.log(`killed one worker after ${done} digests`);
  },
});

await pool.close();
survivor.disconnect();
await once(survivor, "exit");
await redis.remove();

const md5 = (block: Buffer) => createHash("md5").update(block).digest("hex");
const different = blocks.filter((block, i) => digests[i] !== md5(block)).length;
console.log(`${digests.length} digests from the cluster, ${different} differ from node:crypto`);
if (different > 0) process.exitCode = 1;
