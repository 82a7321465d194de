// Whole programs that use gochan/bullmq: the docs', the example, and users' with other tools.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { freePort } from "../../examples/cluster/redis.js";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";
import { projectWith, startRig } from "./queue-rig.js";

let project;
beforeAll(() => {
  project = projectWith("queue-programs", "bullmq@6", "ioredis@6", "redis@5", "p-retry@7");
});
const write = (name, text) => (writeFileSync(join(project, name), text), name);
const node = (dir, args, env) => run(dir, process.execPath, args, env);
const urlOf = ({ host, port, password }) => `redis://:${password}@${host}:${port}`;

const blocks = codeBlocks("ts").filter(({ info }) => info === "runner=redis");
const [callers, workers] = [true, false].map((prints) =>
  blocks.filter((b) => !!b.prints === prints),
);

test.each(workers)("the worker at $place serves the docs' caller", async (block) => {
  const rig = await startRig(project);
  const env = { REDIS_URL: urlOf(rig.connection) };
  const compiled = (name, { code }) => write(name, transformSync(code, { loader: "ts" }).code);
  write("square.js", codeBlocks("js").find(({ info }) => info === "file=square.js").code);

  const worker = rig.node([compiled("worker.js", block)], { env });
  expect(callers).not.toEqual([]);
  for (const caller of callers) {
    expect(node(project, [compiled("caller.js", caller)], env)).toBe(caller.prints);
  }
  worker.kill("SIGTERM");
  expect([await worker.ended, worker.errors]).toEqual([[0, null], ""]);
});

test("the cluster example loses no digest, or says how to get Redis", () => {
  const args = ["--import", "tsx", "examples/start.ts", "cluster"];
  expect(node(".", args)).toMatch(/killed one .* 200 digests\n400 digests .* 0 differ/);
  const { status, stderr } = spawnSync(process.execPath, args, { env: { PATH: project } });
  expect([status, `${stderr}`]).toEqual([1, expect.stringContaining("apt install redis-server")]);
});

test("a missing peer is named", async () => {
  expect(() => node(projectWith("queue-no-peers"), ["-e", 'import("gochan/bullmq")'])).toThrow(
    /Cannot find package 'bullmq'/,
  );

  const options = JSON.stringify({ connection: { host: "127.0.0.1", port: await freePort() } });
  const code = `
    const { QueuePool, serve } = require("gochan/bullmq");
    const print = (error) => console.log(error.message);
    new QueuePool("q", ${options}).run(1).catch(print);
    serve(require("gochan").background(), "q", [() => {}], ${options}).catch(print);`;
  expect(node(projectWith("queue-no-client", "bullmq@6"), ["-e", code])).toMatch(
    /^(.*npm install ioredis.*\n){2}$/,
  );
});

test("a project on BullMQ 5 and ioredis 4 can install gochan, and only a queue asks for more", () => {
  const code = `
    console.log(typeof require("gochan").Chan);
    try {
      new (require("gochan/bullmq").QueuePool)("q", { connection: {} });
    } catch (error) {
      console.log(error.message);
    }`;
  expect(node(projectWith("queue-bullmq-5", "bullmq@5", "ioredis@4"), ["-e", code])).toMatch(
    /^function\ngochan\/bullmq needs BullMQ 6/,
  );
});

test.each(["6.0.8", "6.3.8"])(
  "a node-redis client on BullMQ %s is told to upgrade that",
  async (version) => {
    const rig = await startRig(project);
    const code = `
    const connection = require("redis").createClient({ url: process.env.REDIS_URL });
    connection.connect()
      .then(() => new (require("gochan/bullmq").QueuePool)("q", { connection }).run(1))
      .catch((error) => (console.log(error.message), process.exit()));`;
    const old = projectWith(`queue-bullmq-${version}`, `bullmq@${version}`, "ioredis@5", "redis@5");
    expect(node(old, ["-e", code], { REDIS_URL: urlOf(rig.connection) })).toContain(
      "needs BullMQ 6.3.16",
    );
  },
);

test("the connection may be a node-redis client", async () => {
  const rig = await startRig(project);
  const code = `
    import { background, withCancel } from "gochan";
    import { QueuePool, serve } from "gochan/bullmq";
    import { createClient } from "redis";
    const connection = await createClient({ url: process.env.REDIS_URL }).connect();
    const [ctx, stop] = withCancel(background());
    const served = serve(ctx, "q", [(n) => "x".repeat(n)], { connection });
    const pool = new QueuePool("q", { connection });
    console.log(await pool.run(2), (await pool.run(9000)).length);
    stop();
    await Promise.all([served, pool.close()]);
    await connection.close();`;
  expect(node(project, [write("node-redis.js", code)], { REDIS_URL: urlOf(rig.connection) })).toBe(
    "xx 9000\n",
  );
  expect(await rig.leftovers()).toEqual([]);
});

test.each([
  [
    "an ES module",
    "pool.test.js",
    'import { QueuePool } from "gochan/bullmq"',
    ["--experimental-vm-modules"],
  ],
  ["CommonJS", "pool.test.cjs", 'const { QueuePool } = require("gochan/bullmq")', []],
])("a pool works under Jest, from %s", async (_, name, load, flags) => {
  const rig = await startRig(project);
  rig.worker();
  write(
    name,
    `${load};
     test("values", async () => {
       const pool = new QueuePool("q", { connection: { url: process.env.REDIS_URL } });
       const value = { at: new Date(0), bytes: [Buffer.from("hi"), Uint8Array.of(1)], map: new Map([[1, {}]]) };
       expect(await pool.run({ value })).toStrictEqual(value);
       await expect(pool.run({ fail: "no" })).rejects.toThrow(RangeError);
       await pool.close();
     }, 60_000);`,
  );
  const jest = join(import.meta.dirname, "node_modules/jest/bin/jest.js");
  const config = JSON.stringify({ rootDir: project, testMatch: [`**/${name}`], transform: {} });
  const args = [...flags, jest, "--json", "--config", config];
  const output = node(project, args, { REDIS_URL: urlOf(rig.connection) });
  expect(JSON.parse(output)).toMatchObject({ numPassedTests: 1, success: true });
});
