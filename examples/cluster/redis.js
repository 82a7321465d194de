// Starts a throwaway Redis on a free loopback port. The tests and the benchmark use it too.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const host = "127.0.0.1";

export async function freePort() {
  const server = createServer().listen(0, host);
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/** @param {string[]} settings More arguments for `redis-server`. */
export async function startRedis(...settings) {
  const [port, password] = [await freePort(), randomUUID()];
  const dir = mkdtempSync(join(tmpdir(), "gochan-redis-"));
  const address = ["--bind", host, "--port", `${port}`, "--requirepass", password];
  /** @type {import("node:child_process").ChildProcessWithoutNullStreams} */
  let server;

  function start() {
    server = spawn("redis-server", [...address, "--dir", dir, "--save", "", ...settings]);
    return new Promise((resolve, reject) => {
      let log = "";
      server.on("error", reject).on("close", () => reject(new Error(`Redis ended:\n${log}`)));
      server.stdout.on("data", (text) => {
        if ((log += text).includes("Ready to accept connections")) resolve(undefined);
      });
    });
  }
  async function kill() {
    if (server.pid && server.kill("SIGKILL")) await once(server, "exit");
  }
  async function remove() {
    process.off("exit", remove);
    const killed = kill();
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
    await killed;
  }

  process.on("exit", remove);
  await start();
  return { connection: { host, port, password }, kill, start, remove };
}
