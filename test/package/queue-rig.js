// What a queue test runs on: a Redis, worker processes and pools of its own, all gone when it ends.
/* global AbortSignal */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync } from "node:fs";
import { createRequire } from "node:module";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, inject, onTestFinished } from "vitest";
import { startRedis } from "../../examples/cluster/redis.js";
import { newProject } from "./install.js";
import * as clients from "./queue-connect.js";

export const range = (count) => Array.from({ length: count }, (_, id) => id);
export const sorted = (ids) => ids.toSorted((a, b) => a - b);
export const caught = (promise) => promise.then(expect.unreachable, (error) => error);
export const until = (read) => expect.poll(read, { interval: 10 });

/** A project with the packed gochan and these packages. */
export function projectWith(name, ...packages) {
  const project = newProject(join(inject("scratch"), name), inject("tarball"), ...packages);
  for (const file of ["queue-worker.js", "queue-connect.js"]) {
    copyFileSync(join(import.meta.dirname, file), join(project, file));
  }
  return project;
}

export async function startRig(project, ...settings) {
  const require = createRequire(join(project, "index.js"));
  const redis = await startRedis(...settings);
  const { connection } = redis;
  const admin = new (require("ioredis"))({ ...connection, maxRetriesPerRequest: null });
  admin.on("error", () => {}); // the tests take Redis down
  onTestFinished(() => (admin.disconnect(), redis.remove()));

  /** Starts Node in the project. `lines` fills with the JSON lines that it prints. */
  function node(args, { command = process.execPath, env } = {}) {
    const child = spawn(command, args, { cwd: project, env: { ...process.env, ...env } });
    Object.assign(child, { lines: [], errors: "", ended: once(child, "close") });
    createInterface(child.stdout).on("line", (line) => child.lines.push(JSON.parse(line)));
    child.stderr.on("data", (text) => (child.errors += text));
    onTestFinished(() => (child.kill("SIGKILL"), child.ended));
    return child;
  }

  return {
    ...require("gochan"),
    ...require("gochan/bullmq"),
    require,
    redis,
    connection,
    admin,
    node,
    worker: (options, command) =>
      node(["queue-worker.js", JSON.stringify({ queue: "q", connection, ...options })], {
        command,
      }),
    async connect(settings) {
      const client = await clients.connect(project, settings);
      onTestFinished(() => clients.disconnect(client));
      return client;
    },
    pool(options) {
      const pool = new (require("gochan/bullmq").QueuePool)("q", { connection, ...options });
      onTestFinished(() => pool.close({ signal: AbortSignal.abort() }).catch(() => {}));
      return pool;
    },
    waiting: () => admin.llen("bull:q:wait"),
    finished: () => admin.zcard("bull:q:completed"),
    /** The keys that belong to jobs, or list them. */
    leftovers: async () =>
      (await admin.keys("*")).filter(
        (key) => !/^bull:q:(meta|id|events|marker|stalled.*)$/.test(key),
      ),
  };
}

/** A loopback server that hands each connection to `accept`, and its port. */
export async function listen(accept) {
  const sockets = new Set();
  const server = createServer(
    (socket) => (sockets.add(socket.on("error", () => {})), accept(socket)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  return server.address().port;
}

/**
 * The same Redis through a relay. `filter` sees each chunk of a reply, with what the client has last
 * sent, and may return a shorter chunk: the connection is then cut after it.
 */
export async function relayed(connection, filter) {
  const port = await listen((client) => {
    const server = connect(connection.port, connection.host).on("error", () => {});
    let asked = "";
    client.on("data", (chunk) => (asked = `${chunk}`)).on("close", () => server.destroy());
    client.pipe(server).on("close", () => client.end());
    server.on("data", (chunk) => {
      const passed = filter(chunk, asked);
      if (passed) client.write(passed);
      if (passed && passed.length < chunk.length) server.destroy();
    });
  });
  return { ...connection, port };
}
