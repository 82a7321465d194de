/* global AbortController, Buffer, setImmediate */
import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { freePort } from "../../examples/cluster/redis.js";
import { samples } from "../bullmq/samples.js";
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

const versions = {
  newest: ["bullmq@6", "ioredis@6"],
  oldest: ["bullmq@6.0.0", "ioredis@5.0.0"],
};
const CURRENT_NODE = nodeOf(26);
/** By default Redis may lose a second of writes, and a job that was removed would then come back. */
const AOF = ["--appendonly", "yes", "--appendfsync", "always"];

describe.each(Object.keys(versions))("with the %s peers", (which) => {
  let project;
  beforeAll(() => void (project = projectWith(`queue-${which}`, ...versions[which])));
  const start = (...settings) => startRig(project, ...settings);

  /** Checks that `count` jobs through `splitSlice` each get their own result. */
  async function expectAll(rig, pool, count, job = {}, onProgress = undefined) {
    const jobs = range(count).map((id) => ({ id, ...job }));
    expect(await rig.splitSlice(rig.background(), jobs, pool.funcs, { onProgress })).toEqual(
      range(count),
    );
  }

  describe("ordinarily", () => {
    test("callers share a queue, each job runs once, and nothing is left", async () => {
      const rig = await start();
      const workers = [rig.worker(), rig.worker()];
      const pools = range(3).map(() => rig.pool());
      const ids = range(1500);
      expect(await Promise.all(ids.map((id) => pools[id % 3].run({ id })))).toEqual(ids);
      await Promise.all(pools.map((pool) => pool.close()));
      expect(await rig.leftovers()).toEqual([]);
      await until(() => sorted(workers.flatMap(({ lines }) => lines))).toEqual(ids);
      expect(workers.map(({ errors }) => errors)).toEqual(["", ""]);
    });

    test("funcs plug into pipe and split", async () => {
      const rig = await start();
      rig.worker();
      const [{ funcs }, ctx] = [rig.pool(), rig.background()];
      const jobs = range(300).map((id) => ({ id }));
      expect(await rig.pipe(ctx, jobs).map(funcs).toArray()).toEqual(range(300));

      const ch = new rig.Chan(Infinity);
      await ch.sendAll(jobs);
      ch.close();
      const [results] = rig.split(ctx, ch, funcs);
      expect(sorted(await rig.pipe(ctx, results).toArray())).toEqual(range(300));
    });

    test("values arrive equal, between Node versions", async () => {
      const rig = await start();
      rig.worker({}, CURRENT_NODE);
      const got = await rig.pool().run({ value: samples });
      deepStrictEqual(got, samples);
      expect(got.error.stack).toBe(samples.error.stack);
    });

    test("a job that throws, or returns what cannot travel, fails once", async () => {
      const rig = await start();
      const [worker, pool] = [rig.worker(), rig.pool()];
      // To BullMQ, this message means that a job should be put back.
      const error = await caught(pool.run({ id: 1, fail: "bullmq:rateLimitExceeded" }));
      expect(error).toBeInstanceOf(RangeError);
      expect(error).toMatchObject({ code: "E_JOB", cause: { message: "why" } });
      expect(error.stack).toMatch(/^RangeError: bullmq:rateLimitExceeded\n.*queue-worker\.js/);
      await expect(pool.run({ id: 2, unsendable: true })).rejects.toThrow(
        "result.perform is a function",
      );
      await until(() => worker.lines).toEqual([1, 2]);
    });

    test("a large result leaves no copy in Redis", async () => {
      const rig = await start();
      const [, pool] = [rig.worker(), rig.pool()];
      const values = range(4).map((n) => Buffer.alloc(3e6, n));
      deepStrictEqual(await Promise.all(values.map((value) => pool.run({ value }))), values);
      await pool.close();
      expect(await rig.leftovers()).toEqual([]);
      expect(await rig.admin.memory("USAGE", "bull:q:events", "SAMPLES", 0)).toBeLessThan(1e5);
    });

    test("each function runs one job at a time, with the context's values", async () => {
      const rig = await start();
      const [ctx, stop] = rig.withCancel(rig.withValue(rig.background(), "key", "value"));
      const all = new rig.WaitGroup();
      all.add(3);
      const funcs = range(3).map((n) => async (_, ctx) => {
        all.done();
        await all.wait();
        return `${n} ${ctx.value("key")}`;
      });
      const served = rig.serve(ctx, "q", funcs, rig);
      const results = await rig.splitSlice(ctx, range(3), rig.pool().funcs);
      expect(results.sort()).toEqual(["0 value", "1 value", "2 value"]);
      stop();
      await served;
    });

    test("each job has a signal of its own", async () => {
      const rig = await start();
      const [ctx, stop] = rig.withCancel(rig.background());
      const signals = new Set();
      const served = rig.serve(ctx, "q", [(_, { signal }) => signals.add(signal).size], rig);
      const pool = rig.pool();
      expect([await pool.run(0), await pool.run(1)]).toEqual([1, 2]);
      stop();
      await served;
    });

    test("a job stored in format 1 is served, and one in another format is refused by name", async () => {
      const rig = await start();
      const stored = JSON.parse(readFileSync("test/bullmq/format-1.json", "utf8")).jobs.map;
      const queue = new (rig.require("bullmq").Queue)("q", { connection: rig.connection });
      onTestFinished(() => queue.close());
      const { id } = await queue.add("gochan", { gochan: 1, job: { value: stored.job } });

      const pool = rig.pool();
      const refused = caught(pool.run({ id: 1 }));
      await until(rig.waiting).toBe(2);
      await (await queue.getWaiting()).find((job) => job.id !== id).updateData({ gochan: 2 });
      rig.worker({ workers: 1 });
      expect((await refused).message).toMatch(
        /could not run the job: .*format 2, .* only format 1/,
      );
      expect((await queue.getJob(id)).returnvalue).toEqual({ gochan: 1, result: stored.job });
      await pool.close();
      expect(await rig.leftovers()).toHaveLength(2); // the first job, and the set that lists it
    });

    test("the connection may be a URL, or an ioredis client, which is left open", async () => {
      const rig = await start();
      const { host, port, password } = rig.connection;
      rig.worker({ connection: { url: `redis://:${password}@${host}:${port}` } });
      const client = new (rig.require("ioredis"))(rig.connection);
      onTestFinished(() => client.disconnect());
      const pool = rig.pool({ connection: client });
      expect(await pool.run({ id: 1 })).toBe(1);
      await pool.close();
      expect(await client.ping()).toBe("PONG");
    });
  });

  describe("stopping", () => {
    test("an abort removes a job that has not started, whenever it comes", async () => {
      const rig = await start();
      const pool = rig.pool();
      const kept = pool.run({ id: "kept" });
      for (const id of range(60)) {
        const controller = new AbortController();
        const outcome = caught(pool.run({ id }, controller));
        if (id % 3 === 1) await new Promise(setImmediate);
        if (id % 3 === 2) {
          await until(() => rig.admin.lindex("bull:q:wait", 0)).toMatch(RegExp(`\\.${id + 2}$`));
        }
        controller.abort(id);
        expect(await outcome).toBe(id);
      }
      await until(rig.waiting).toBe(1);
      const worker = rig.worker();
      await Promise.all([kept, pool.close()]);
      await until(() => worker.lines).toEqual(["kept"]);
      expect(await rig.leftovers()).toEqual([]);
    });

    test("an abort abandons a running job, which is removed when it ends", async () => {
      const rig = await start();
      const [worker, controller] = [rig.worker(), new AbortController()];
      const outcome = caught(rig.pool().run({ id: 1, hold: true }, controller));
      await until(() => worker.lines).toEqual([1]);
      controller.abort("enough");
      expect(await outcome).toBe("enough");
      worker.kill("SIGUSR2");
      await until(rig.leftovers).toEqual([]);
    });

    test("close waits for the accepted jobs, and an aborted close removes them", async () => {
      const rig = await start();
      const [pool, controller] = [rig.pool(), new AbortController()];
      const outcomes = range(200).map((id) => caught(pool.run({ id })));
      const [patient, forced] = [pool.close(), caught(pool.close(controller))];
      await until(rig.waiting).toBe(200);
      controller.abort("now");
      expect(new Set(await Promise.all([...outcomes, forced]))).toEqual(new Set(["now"]));
      await patient;
      expect(await rig.leftovers()).toEqual([]);
      await until(() => rig.admin.info("clients")).toContain("connected_clients:1\r");
    });

    test("serve finishes its running jobs uncancelled, takes no more, and lets the process end", async () => {
      const rig = await start();
      const [worker, pool] = [rig.worker({ workers: 2 }), rig.pool()];
      const outcomes = range(5).map((id) => pool.run({ id, hold: true }).catch(String));
      await until(() => worker.lines).toEqual([0, 1]);
      worker.kill("SIGTERM");
      await until(() => worker.lines).toContain("stopping");
      worker.kill("SIGUSR2");
      expect([await worker.ended, worker.errors]).toEqual([[0, null], ""]);
      expect(await Promise.all(outcomes.slice(0, 2))).toEqual([0, 1]);
      expect([worker.lines, await rig.waiting()]).toEqual([[0, 1, "stopping"], 3]);
    });

    test("workers that stop amid a stream of jobs start none late, and strand none", async () => {
      const rig = await start();
      const pool = rig.pool();
      const outcomes = Promise.all(range(600).map((id) => pool.run(id)));
      const ran = [];
      while (ran.length < 600) {
        const [ctx, stop] = rig.withCancel(rig.background());
        const last = Math.min(ran.length + 100, 600);
        const fn = (id) => (ran.push(id) === last && stop(), id);
        await rig.serve(ctx, "q", rig.fromFunction(fn, 8), { ...rig, lease: 1e6 });
        expect([ran.length, await rig.admin.llen("bull:q:active")]).toEqual([last, 0]);
      }
      expect(await outcomes).toEqual(range(600));
    });

    test("a worker and a caller can both stop, and their processes end, while Redis is down", async () => {
      const rig = await start();
      const worker = rig.worker();
      const caller = rig.node([
        "-e",
        `const pool = new (require("gochan/bullmq").QueuePool)("q", ${JSON.stringify({ connection: rig.connection })});
         const print = (reason) => console.log(JSON.stringify(reason));
         pool.run({ id: 1, hold: true }).catch(print);
         process.once("SIGTERM", () => pool.close({ signal: AbortSignal.abort("stop") }).catch(print));`,
      ]);
      await until(() => worker.lines).toEqual([1]);
      await rig.redis.kill();
      for (const child of [worker, caller]) {
        await until(() => child.errors).toMatch(/Warning: queue "q" on Redis at .* will try again/);
        child.kill("SIGTERM");
      }
      worker.kill("SIGUSR2");
      expect([await worker.ended, await caller.ended].flat()).toEqual([0, null, 0, null]);
      expect(caller.lines).toEqual(["stop", "stop"]);
    });
  });

  describe("each job has one outcome", () => {
    test("when its worker is killed", async () => {
      const rig = await start();
      const [doomed, pool] = [rig.worker({ lease: 500 }), rig.pool()];
      const all = expectAll(rig, pool, 20, { hold: true });
      await until(() => doomed.lines).toEqual(range(4));
      doomed.kill("SIGKILL");
      const heir = rig.worker({ lease: 500 });
      await until(() => heir.lines).not.toEqual([]);
      heir.kill("SIGUSR2");
      await all;
      await pool.close();
      expect(await rig.leftovers()).toEqual([]);
    });

    test("when a frozen worker wakes, and finishes a job that ran again elsewhere", async () => {
      const rig = await start();
      const [frozen, pool] = [rig.worker({ lease: 500 }), rig.pool()];
      const outcome = pool.run({ id: 1, hold: true });
      await until(() => frozen.lines).toEqual([1]);
      frozen.kill("SIGSTOP");
      const heir = rig.worker({ lease: 500 });
      await until(() => heir.lines).toEqual([1]);
      for (const signal of ["SIGCONT", "SIGUSR2"]) frozen.kill(signal);
      await until(() => frozen.errors).toMatch(/lock/i);
      heir.kill("SIGUSR2");
      expect(await outcome).toBe(1);
      await until(rig.leftovers).toEqual([]);
    });

    test("when it outlasts several leases, on a worker that is stopping", async () => {
      const rig = await start();
      const worker = rig.worker({ lease: 1000 });
      const outcome = rig.pool().run({ id: 1, ms: 3500 });
      await until(() => worker.lines).toEqual([1]);
      worker.kill("SIGTERM");
      const other = rig.worker({ lease: 1000 });
      expect([await outcome, other.lines]).toEqual([1, []]);
    });

    test("when Redis forgets its scripts, as a new primary does", async () => {
      const rig = await start();
      const [worker, pool] = [rig.worker(), rig.pool()];
      await pool.run({ id: -1 });
      await rig.admin.script("FLUSH");
      await expectAll(rig, pool, 100);
      await until(() => sorted(worker.lines)).toEqual([-1, ...range(100)]);
    });

    test("when it kills every worker that takes it", async () => {
      const rig = await start();
      const outcome = caught(rig.pool().run({ die: true }));
      let deaths = 0;
      while (Array.isArray(await Promise.race([outcome, rig.worker({ lease: 200 }).ended]))) {
        deaths++;
      }
      expect((await outcome).message).toMatch(/could not run the job: .*worker died/);
      expect(deaths).toBeLessThanOrEqual(11);
      expect(deaths).toBeGreaterThan(5); // on a busy machine, a lease this short can also lapse
    });

    test("when connections keep dropping in the middle of replies", async () => {
      const rig = await start();
      let [chunks, cuts, armed] = [0, 0, false];
      const connection = await relayed(rig.connection, (chunk) =>
        armed && cuts < 40 && ++chunks % 41 === 0 && ++cuts
          ? chunk.subarray(0, chunk.length >> 1)
          : chunk,
      );
      const [worker, pool] = [
        rig.worker({ connection, lease: 1000, workers: 16 }),
        rig.pool({ connection }),
      ];
      await pool.run({});
      armed = true;
      await expectAll(rig, pool, 2000);
      armed = false;
      expect([cuts > 5, worker.exitCode]).toEqual([true, null]);
      await until(rig.leftovers).toEqual([]);
    });

    test("when the connection drops amid the answers to a batch", async () => {
      const rig = await start();
      let cuts = 0;
      const connection = await relayed(rig.connection, (chunk) =>
        /^(\$\d+\r\n.*\.\d+\r\n){4}/.test(chunk) && cuts++ === 0 ? chunk.subarray(0, 30) : chunk,
      );
      const worker = rig.worker();
      await expectAll(rig, rig.pool({ connection }), 200);
      expect(cuts).toBeGreaterThan(0);
      await until(() => sorted(worker.lines)).toEqual(range(200));
    });

    test("when every event is lost", async () => {
      const rig = await start();
      const connection = await relayed(
        rig.connection,
        (chunk, asked) => !/xread/i.test(asked) && chunk,
      );
      const [worker, pool] = [rig.worker(), rig.pool({ connection })];
      const [value, failure] = ["large".repeat(5000), caught(pool.run({ id: 101, fail: "no" }))];
      const [large] = await Promise.all([pool.run({ id: 100, value }), expectAll(rig, pool, 100)]);
      expect([large, (await failure).message]).toEqual([value, "no"]);
      await until(() => sorted(worker.lines)).toEqual(range(102));
      await until(rig.leftovers).toEqual([]);
    });

    test.each([
      ["with its append-only file", AOF],
      ["empty", []],
    ])("when Redis is killed, and restarts %s", async (_, settings) => {
      const rig = await start(...settings);
      range(2).forEach(() => rig.worker({ lease: 1000 }));
      const restarts = [];
      await expectAll(rig, rig.pool(), 900, { ms: 1 }, (done) => {
        if (done === 100 || done === 500) restarts.push(rig.redis.kill().then(rig.redis.start));
      });
      expect(await Promise.all(restarts)).toHaveLength(2);
      await until(rig.leftovers).toEqual([]);
    });
  });

  test("the finished jobs of a caller that died are removed after five minutes", async () => {
    const rig = await start();
    const options = JSON.stringify({ connection: rig.connection });
    const caller = rig.node([
      "-e",
      `const pool = new (require("gochan/bullmq").QueuePool)("q", ${options});
       for (let id = 0; id < 1200; id++) pool.run({ id, value: id % 100 || "large".repeat(5000) });`,
    ]);
    await until(rig.waiting).toBe(1200);
    caller.kill("SIGKILL");
    await caller.ended;
    rig.worker({ lease: 1000 });
    await until(rig.finished).toBe(1200);

    const [recent, ...old] = await rig.admin.zrange("bull:q:completed", 0, -1);
    const ago = (minutes, id) => [Date.now() - minutes * 60_000, id];
    await rig.admin.zadd("bull:q:completed", ...ago(3, recent), ...old.flatMap((id) => ago(5, id)));
    await until(rig.finished).toBe(1);
    expect((await rig.leftovers()).filter((key) => !key.includes(recent))).toEqual([
      "bull:q:completed",
    ]);
  });

  describe("an error names its cause, and shows no password", () => {
    const [host, password] = ["127.0.0.1", "hunter2/?"];
    const url = (port) => `redis://:${encodeURIComponent(password)}@${host}:${port}`;
    const echo = (socket) =>
      socket.on("data", (commands) => {
        const count = `${commands}`.match(/^\*\d/gm).length;
        socket.write(`-ERR no such thing as ${password}\r\n`.repeat(count));
      });
    const web = (socket) =>
      socket.once("data", () => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));

    test.each([
      [
        "no Redis",
        async () => ({ host, port: await freePort(), password }),
        /at 127.*ECONNREFUSED/,
      ],
      ["no Redis at a URL", async () => ({ url: url(await freePort()) }), /at 127.*ECONNREFUSED/],
      ["a wrong password", ({ port }) => ({ host, port, password }), /WRONGPASS/],
      ["a wrong password in a URL", ({ port }) => ({ url: url(port) }), /WRONGPASS/],
      ["no password", ({ port }) => ({ host, port }), /NOAUTH/],
      ["a server that quotes it", async () => ({ url: url(await listen(echo)) }), /as \*\*\*/],
      ["a web server", async () => ({ url: url(await listen(web)) }), /cannot connect/],
      [
        "a server that is silent",
        async () => ({ host, port: await listen(() => {}), password, connectTimeout: 300 }),
        /no answer in 300 ms/,
      ],
    ])("for %s, and the process then ends", async (_, connect, message) => {
      const rig = await start();
      const options = JSON.stringify({ connection: await connect(rig.connection) });
      const child = rig.node([
        "-e",
        `const { QueuePool, serve } = require("gochan/bullmq");
         const print = (error) => console.log(JSON.stringify(util.inspect(error, { depth: null })));
         new QueuePool("q", ${options}).run(1).catch(print);
         serve(require("gochan").background(), "q", [() => {}], ${options}).catch(print);`,
      ]);
      expect([await child.ended, child.errors]).toEqual([[0, null], ""]);
      expect(child.lines).toEqual(range(2).map(() => expect.stringMatching(message)));
      expect(child.lines.join()).not.toContain("hunter2");
    });

    test("for a Redis that is not up yet, and the next job tries again", async () => {
      const rig = await start();
      const pool = rig.pool();
      await rig.redis.kill();
      expect((await caught(pool.run({}))).code).toBe("ECONNREFUSED");
      await rig.redis.start();
      rig.worker();
      expect(await pool.run({ id: 1 })).toBe(1);
    });

    test("for a Redis that is full", async () => {
      const rig = await start();
      const [, pool] = [rig.worker(), rig.pool()];
      await pool.run({});
      await rig.admin.config("SET", "maxmemory", 1);
      expect(inspect(await caught(pool.run({})))).toMatch(/did not take the job: .*OOM/);
      await rig.admin.config("SET", "maxmemory", 0);
      expect(await pool.run({ id: 1 })).toBe(1);
    });

    test("for a retryStrategy that gives up", async () => {
      const rig = await start();
      const connection = {
        ...rig.connection,
        retryStrategy: (attempt) => (attempt < 3 ? 10 : null),
      };
      const pool = rig.pool({ connection });
      const served = caught(
        rig.serve(rig.background(), "q", [() => 1], { connection, lease: 500 }),
      );
      await pool.run(1);
      const waiting = caught(new rig.QueuePool("unserved", { connection }).run(1));
      await until(() => rig.admin.llen("bull:unserved:wait")).toBe(1);
      await rig.redis.kill();
      for (const error of [await served, await waiting]) {
        expect(error.message).toMatch(/stopped retrying/);
      }
    });
  });
});
