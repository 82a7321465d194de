// What an operator meets: failovers, evictions, a full Redis, Cluster, Sentinel and ACLs.
/* global AbortSignal */
import { AsyncLocalStorage } from "node:async_hooks";
import { readFileSync, writeFileSync } from "node:fs";
import { connect as dial } from "node:net";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../examples/cluster/redis.js";
import {
  caught,
  listen,
  projectWith,
  range,
  relayed,
  sorted,
  startRig,
  until,
} from "./queue-rig.js";

const peers = {
  ioredis: ["bullmq@6", "ioredis@6"],
  "the oldest ioredis": ["bullmq@6.0.0", "ioredis@5.0.0"],
  "node-redis": ["bullmq@6", "ioredis@6", "redis@5"],
};
const projects = {};
beforeAll(() => {
  for (const [name, packages] of Object.entries(peers)) {
    projects[name] = projectWith(`production-${name.replaceAll(" ", "-")}`, ...packages);
  }
});

const runAll = (pool, ids, job) => Promise.all(ids.map((id) => pool.run({ id, ...job })));
/** How often Redis has refused a command with this word. */
const refusals = async ({ admin }, word) =>
  Number(RegExp(`errorstat_${word}:count=(\\d+)`).exec(await admin.info("errorstats"))?.[1] ?? 0);

describe.each(Object.keys(peers))("with %s", (client) => {
  const start = (...settings) => startRig(projects[client], ...settings);
  /** A worker and a pool, each on a client of this kind. */
  async function both(rig, address = rig.connection, options = {}) {
    const connection = { ...address, client };
    const worker = rig.worker({ connection, lease: 2000, ...options });
    return [worker, rig.pool({ connection: await rig.connect(connection) })];
  }

  test("both sides leave a primary that has become a replica", async () => {
    const [old, next] = [await start(), await start()];
    const { host, port, password } = next.connection;
    await next.admin.config("SET", "requirepass", old.connection.password);
    // Like a managed service's name, this leads new connections to whichever is the primary.
    let primary = old.connection.port;
    const name = await listen((socket) => {
      const server = dial(primary, host).on("error", () => socket.destroy());
      socket
        .on("close", () => server.destroy())
        .pipe(server)
        .pipe(socket);
    });
    const [, pool] = await both(old, { ...old.connection, port: name });
    await pool.run({});

    await old.admin.config("SET", "masterauth", old.connection.password);
    await old.admin.replicaof(host, port);
    const results = runAll(pool, range(20));
    await until(() => refusals(old, "READONLY")).toBeGreaterThan(0);
    primary = port;
    expect(await results).toEqual(range(20));
    await next.admin.config("SET", "requirepass", password);
    await until(() => old.admin.client("LIST", "TYPE", "normal")).toMatch(/^[^\n]*\n$/);
  });

  test("a Redis that stays read-only rejects the job", async () => {
    const rig = await start();
    const [, pool] = await both(rig);
    await pool.run({});
    await rig.admin.replicaof("127.0.0.1", await freePort());
    await expect(pool.run({})).rejects.toThrow(/did not take the job: .*READONLY/);
  });

  test("jobs run after Redis restarts", async () => {
    const rig = await start();
    const [, pool] = await both(rig);
    await pool.run({});
    await rig.redis.kill().then(rig.redis.start);
    expect(await runAll(pool, range(20))).toEqual(range(20));
  });

  test.each([
    ["small", "outcome"],
    ["large", "outcome".repeat(1000)],
  ])("a job succeeds though the connection drops as its %s result is stored", async (_, value) => {
    const rig = await start();
    let cuts = 0;
    const { host, port } = rig.connection;
    const relay = await listen((socket) => {
      const server = dial(port, host).on("error", () => socket.destroy());
      socket.on("close", () => server.destroy());
      server.pipe(socket);
      socket.on("data", (chunk) =>
        chunk.includes('"result":"outcome') && cuts++ === 0
          ? socket.destroy()
          : server.write(chunk),
      );
    });
    const worker = rig.worker({ connection: { ...rig.connection, port: relay, client } });
    expect(await rig.pool().run({ id: 1, value })).toBe(value);
    expect([cuts > 1, worker.lines]).toEqual([true, [1]]);
  });

  test("each job has one outcome when connections keep dropping", async () => {
    const rig = await start();
    let [chunks, armed] = [0, false];
    const address = await relayed(rig.connection, (chunk) =>
      armed && ++chunks % 53 === 0 ? chunk.subarray(0, chunk.length >> 1) : chunk,
    );
    const [, pool] = await both(rig, address, { lease: 1000 });
    await pool.run({});
    armed = true;
    expect(await runAll(pool, range(400))).toEqual(range(400));
    expect(chunks).toBeGreaterThan(53);
  });

  test("when Redis fills amid a batch, the jobs that are rejected are those that never run", async () => {
    const rig = await start();
    const [worker, pool] = await both(rig, rig.connection, { lease: 60_000 });
    await pool.run({ id: -1 });
    const held = runAll(pool, [-2, -3, -4, -5], { hold: true });
    await until(() => worker.lines).toHaveLength(5);
    const used = Number(/used_memory:(\d+)/.exec(await rig.admin.info("memory"))[1]);
    await rig.admin.config("SET", "maxmemory", used + 500_000);

    const rejected = [];
    const padding = "x".repeat(4000);
    const outcomes = range(200).map((id) =>
      pool.run({ id, padding }).catch((error) => void rejected.push(error.message)),
    );
    await until(async () => rejected.length + (await rig.waiting())).toBe(200);
    await rig.admin.config("SET", "maxmemory", 0);
    worker.kill("SIGUSR2");
    const taken = (await Promise.all(outcomes)).filter((id) => id !== undefined);
    await Promise.all([held, pool.close()]);

    expect([...new Set(rejected)][0]).toMatch(/did not take the job: .*OOM/);
    expect(taken).not.toEqual([]);
    await until(() => sorted(worker.lines.slice(5))).toEqual(taken);
    expect(await rig.leftovers()).toEqual([]);
  });
});

const start = (...settings) => startRig(projects.ioredis, ...settings);

function serve(rig, funcs, lease) {
  const [ctx, stop] = rig.withCancel(rig.background());
  const served = rig.serve(ctx, "q", funcs, { connection: rig.connection, lease });
  onTestFinished(() => (stop(), served));
}

test("a job that kills its workers fails, and the jobs beside it succeed", async () => {
  const rig = await start();
  const pool = rig.pool();
  // The healthy jobs are still running whenever the other one, in their company, kills the worker.
  const outcomes = Promise.all(
    range(8).map((id) => pool.run(id === 3 ? { id, die: true } : { id, ms: 50 }).catch(String)),
  );
  await until(rig.waiting).toBe(8);
  let results;
  do {
    const ended = rig.worker({ workers: 8, lease: 400 }).ended.then(() => undefined);
    results = await Promise.race([outcomes, ended]);
  } while (!results);
  expect(results).toEqual(range(8).with(3, expect.stringMatching(/stalled .* worker died/)));
});

test("a worker goes back to many jobs at once after it has run one alone", async () => {
  const rig = await start();
  const pool = rig.pool();
  const suspect = pool.run({ id: "suspect", hold: true });
  await until(rig.waiting).toBe(1);
  await rig.admin.hset(`bull:q:${await rig.admin.lindex("bull:q:wait", 0)}`, "stc", 8);
  range(4).forEach((id) => caught(pool.run({ id, ms: 1e6 })));
  await until(rig.waiting).toBe(5);
  const worker = rig.worker();
  await until(() => worker.lines).toEqual(["suspect"]);
  expect(await rig.waiting()).toBe(4);
  worker.kill("SIGUSR2");
  await suspect;
  await until(() => worker.lines.toSorted()).toEqual([...range(4), "suspect"]);
});

test("suspects that wait for other jobs of their queue hold a worker up only for a while", async () => {
  const rig = await start();
  const pool = rig.pool();
  const parents = Promise.all(range(4).map((id) => pool.run({ parent: id })));
  await until(rig.waiting).toBe(4);
  for (const id of await rig.admin.lrange("bull:q:wait", 0, -1)) {
    await rig.admin.hset(`bull:q:${id}`, "stc", 2);
  }
  const perform = ({ parent, child }) => child ?? pool.run({ child: parent });
  serve(rig, Array(8).fill(perform));
  expect(await Promise.all([parents, pool.run({ child: "unrelated" })])).toEqual([
    range(4),
    "unrelated",
  ]);
});

test("a prefix keeps one queue's jobs from another of the same name", async () => {
  const rig = await start();
  const [staging, pool] = [rig.worker({ prefix: "staging" }), rig.pool({ prefix: "staging" })];
  const production = rig.pool().run({ id: "production" });
  await until(rig.waiting).toBe(1);
  expect(await pool.run({ id: "staging" })).toBe("staging");
  await pool.close();
  expect(await rig.admin.keys("staging:q:*.*")).toEqual([]);
  rig.worker();
  await production;
  expect(staging.lines).toEqual(["staging"]);
});

describe("a timeout", () => {
  test("ends the job's context, and rejects; a job's own overrides the pool's", async () => {
    const rig = await start();
    const ends = [];
    serve(rig, [(wait, ctx) => wait && ctx.done.recv().then(() => ends.push(ctx.err().name))]);
    const pool = rig.pool({ timeout: 20 });
    for (const timeout of [undefined, 30]) {
      const error = await caught(pool.run(true, { timeout }));
      expect(error).toBeInstanceOf(rig.DeadlineExceededError);
      expect(error.timeout).toBe(timeout ?? 20);
    }
    expect(await pool.run(false, { timeout: Infinity })).toBe(false);
    expect(ends).toEqual(range(2).map(() => "DeadlineExceededError"));
    await until(rig.leftovers).toEqual([]);
  });

  test("rejects though the worker ignores it, as one of an earlier release does", async () => {
    const rig = await start();
    const { Worker } = rig.require("bullmq");
    const worker = new Worker("q", () => new Promise(() => {}), { connection: rig.connection });
    onTestFinished(() => worker.close(true));
    await expect(rig.pool().run(1, { timeout: 20 })).rejects.toThrow(rig.DeadlineExceededError);
  });

  test("rejects though the function ignores its context", async () => {
    const rig = await start();
    let end;
    serve(rig, [() => new Promise((resolve) => (end = resolve))]);
    await expect(rig.pool().run(1, { timeout: 20 })).rejects.toThrow(rig.DeadlineExceededError);
    end();
  });

  test("that is shorter than the lease starts afresh when the worker dies", async () => {
    const rig = await start();
    const first = rig.worker({ lease: 3000 });
    const outcome = rig.pool().run({ id: 1, ms: 500 }, { timeout: 1500 });
    await until(() => first.lines).toEqual([1]);
    first.kill("SIGKILL");
    rig.worker({ lease: 3000 });
    expect(await outcome).toBe(1);
  });

  test("starts afresh though the job kills its worker before that can say a word", async () => {
    const rig = await start();
    const outcome = rig.pool().run({ id: 1, die: true }, { timeout: 500 });
    await rig.worker({ lease: 2000 }).ended;
    serve(rig, [({ id }) => id], 2000);
    expect(await outcome).toBe(1);
  });

  test("leaves out the wait for a thread, and counts the time on it", async () => {
    const rig = await start();
    const { ThreadPool } = rig.require("gochan/threads");
    const code = "export default (ms) => new Promise((ok) => setTimeout(ok, ms, ms))";
    const threads = new ThreadPool(`data:text/javascript,${code}`, {
      threads: 2,
      onAbort: "terminate",
    });
    onTestFinished(() => threads.close());
    serve(rig, threads.funcs);
    const pool = rig.pool({ timeout: 1000 });
    expect(await Promise.all(range(50).map(() => pool.run(100)))).toEqual(range(50).fill(100));
    await expect(pool.run(1e6, { timeout: 50 })).rejects.toThrow(rig.DeadlineExceededError);
  });

  test("leaves out the time in the queue, and the wait to run alone", async () => {
    const rig = await start();
    const pool = rig.pool();
    const first = pool.run({ id: 1, ms: 3000 });
    const second = pool.run({ id: 2 }, { timeout: 2000 });
    const third = pool.run({ id: 3 }, { timeout: 2000 });
    await until(rig.waiting).toBe(3);
    await rig.admin.hset(`bull:q:${await rig.admin.lindex("bull:q:wait", 1)}`, "stc", 2);
    rig.worker();
    expect(await Promise.all([first, second, third])).toEqual([1, 2, 3]);
  });
});

describe("a job is added again, and runs", () => {
  test.each([
    ["the list of waiting jobs", () => ["bull:q:wait"]],
    ["its data", (rig) => rig.admin.keys("bull:q:*.*")],
  ])("once, when Redis evicts %s", async (_, keys) => {
    const rig = await start();
    const pool = rig.pool();
    const lost = runAll(pool, range(300));
    await until(rig.waiting).toBe(300);
    await rig.admin.del(await keys(rig));
    const later = pool.run({ id: 300 });
    const worker = rig.worker();
    expect([...(await lost), await later]).toEqual(range(301));
    await pool.close();
    await until(() => sorted(worker.lines)).toEqual(range(301));
    expect(await rig.leftovers()).toEqual([]);
  });

  test.each([
    ["the list of running jobs", () => ["bull:q:active"]],
    ["its data as it runs", (rig) => rig.admin.keys("bull:q:*.1")],
  ])("when Redis evicts %s", async (_, keys) => {
    const rig = await start();
    const worker = rig.worker({ lease: 1000 });
    const outcome = rig.pool().run({ id: 1, hold: true });
    await until(() => worker.lines).toEqual([1]);
    await rig.admin.del(await keys(rig));
    worker.kill("SIGUSR2");
    expect(await outcome).toBe(1);
  });

  test("when Redis evicts its large result", async () => {
    const rig = await start();
    const value = "large".repeat(5000);
    const caller = rig.node([
      "-e",
      `const pool = new (require("gochan/bullmq").QueuePool)("q", ${JSON.stringify({ connection: rig.connection })});
       pool.run({ id: 1, value: "${value}" }).then((got) => (console.log(got.length), pool.close()));`,
    ]);
    await until(rig.waiting).toBe(1);
    caller.kill("SIGSTOP");
    const worker = rig.worker();
    await until(rig.finished).toBe(1);
    await rig.admin.del(await rig.admin.keys("bull:q:*:logs"));
    caller.kill("SIGCONT");
    await caller.ended;
    expect(caller.lines).toEqual([value.length]);
    await until(() => worker.lines).toEqual([1, 1]);
  });
});

test("a worker backs off from a full Redis, and goes on when there is room", async () => {
  const rig = await start();
  const outcome = rig.pool().run({ id: 1 });
  await until(rig.waiting).toBe(1);
  await rig.admin.config("SET", "maxmemory", 1);
  const began = performance.now();
  const worker = rig.worker();
  await until(() => refusals(rig, "OOM")).toBeGreaterThan(3);
  await rig.admin.config("SET", "maxmemory", 0);
  expect(await outcome).toBe(1);
  // A slow machine only makes this easier to pass.
  expect(await refusals(rig, "OOM")).toBeLessThan(4 + (performance.now() - began) / 500);
  expect(worker.errors).toMatch(/will try again: .*OOM/);
});

test("no command carries the AsyncLocalStorage store of a request", async () => {
  const rig = await start();
  rig.worker();
  const [requests, stores] = [new AsyncLocalStorage(), new Set()];
  const { prototype } = rig.require("ioredis");
  const { sendCommand } = prototype;
  const spy = vi.spyOn(prototype, "sendCommand").mockImplementation(function (...args) {
    stores.add(requests.getStore());
    return sendCommand.apply(this, args);
  });
  onTestFinished(() => spy.mockRestore());

  const pool = requests.run("constructor", rig.pool);
  for (const id of range(3)) {
    const after = () => pool.run({ id }).then(() => requests.getStore());
    expect(await requests.run(id, after)).toBe(id);
  }
  const signal = requests.run("abort", () => AbortSignal.timeout(50));
  await caught(pool.run({ hold: true }, { signal }));
  await requests.run("close", () => pool.close());
  expect([...stores]).toEqual([undefined]);
});

describe("on Redis Cluster", () => {
  async function startNode() {
    const bus = ["--cluster-port", `${await freePort()}`, "--cluster-announce-ip", "127.0.0.1"];
    return start("--cluster-enabled", "yes", ...bus);
  }
  async function startCluster() {
    const rig = await startNode();
    await rig.admin.cluster("ADDSLOTSRANGE", 0, 16383);
    await until(() => rig.admin.cluster("INFO")).toContain("cluster_state:ok");
    return rig;
  }

  test("a name with no hash tag is refused on both sides, with the cure", async () => {
    const rig = await startCluster();
    for (const client of ["cluster", undefined]) {
      const connection = await rig.connect({ ...rig.connection, client });
      const served = rig.serve(rig.background(), "q", [() => 1], { connection });
      const errors = await Promise.all([served, rig.pool({ connection }).run(1)].map(caught));
      for (const { message } of errors) expect(message).toMatch(/CROSSSLOT.* call it "\{q\}"$/);
    }
  });

  test("a plain client of a node that does not hold the queue is told to use a Cluster", async () => {
    const [owner, rig] = [await startCluster(), await startNode()];
    const [, bus] = await owner.admin.config("GET", "cluster-port");
    await rig.admin.cluster("MEET", owner.connection.host, owner.connection.port, bus);
    await until(() => rig.admin.cluster("INFO")).toContain("cluster_state:ok");
    const served = rig.serve(rig.background(), "{q}", [() => 1], rig);
    const errors = await Promise.all([served, new rig.QueuePool("{q}", rig).run(1)].map(caught));
    for (const { message } of errors) expect(message).toMatch(/MOVED.* pass an ioredis Cluster/);
  });

  test.each([
    ["name", "{q}", undefined],
    ["prefix", "q", "{app}"],
  ])("jobs run if the %s has a hash tag", async (_, queue, prefix) => {
    const rig = await startCluster();
    const settings = { ...rig.connection, client: "cluster" };
    rig.worker({ queue, prefix, connection: settings });
    const pool = new rig.QueuePool(queue, { prefix, connection: await rig.connect(settings) });
    const value = "large".repeat(5000);
    expect([await runAll(pool, range(50)), await pool.run({ value })]).toEqual([range(50), value]);
    await pool.close();
    expect(await rig.admin.keys("*.*")).toEqual([]);
  });
});

test("jobs run through Sentinel, before and after it promotes a replica", async () => {
  const [primary, replica] = [await start(), await start()];
  const { host, port, password } = primary.connection;
  await primary.admin.config("SET", "repl-diskless-sync-delay", 0);
  await replica.admin.config("SET", "requirepass", password, "masterauth", password);
  await replica.admin.replicaof(host, port);
  await until(() => replica.admin.info("replication")).toContain("master_link_status:up");

  const [file, sentinelPort] = [join(projects.ioredis, "sentinel.conf"), await freePort()];
  writeFileSync(
    file,
    `bind ${host}\nport ${sentinelPort}\nlogfile ${file}.log\nsentinel monitor main ${host} ${port} 1
     sentinel auth-pass main ${password}\nsentinel down-after-milliseconds main 1000\n`,
  );
  writeFileSync(`${file}.log`, "");
  primary.node([file, "--sentinel"], { command: "redis-server" });
  await until(() => readFileSync(`${file}.log`, "utf8")).toContain("+slave");

  const connection = { sentinels: [{ host, port: sentinelPort }], name: "main", password };
  primary.worker({ connection, lease: 2000 });
  const pool = primary.pool({ connection });
  expect(await pool.run({ id: 1 })).toBe(1);
  await primary.redis.kill();
  expect(await runAll(pool, range(20))).toEqual(range(20));
});

test("the ACL in the docs allows every command that either side sends", async () => {
  const rig = await start();
  const rule = /^ACL SETUSER (.*)$/m.exec(readFileSync("docs/queues.md", "utf8"))[1];
  await rig.admin.acl("SETUSER", ...rule.split(" "));
  const connection = { ...rig.connection, username: "gochan", password: "PASSWORD" };
  const [worker, pool] = [rig.worker({ connection, lease: 400 }), rig.pool({ connection })];

  const value = "large".repeat(5000);
  expect(await pool.run({ value, ms: 2500 })).toBe(value); // long enough to be renewed and swept
  await caught(pool.run({ ms: 100 }, { timeout: 1 }));
  worker.kill("SIGTERM");
  await Promise.all([worker.ended, pool.close()]);
  expect(await rig.admin.acl("LOG")).toEqual([]);
});
