// Starts a throwaway PostgreSQL on a free loopback port.
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "../../../examples/cluster/redis.js";

/** Debian keeps the server's programs off the PATH. */
const DEBIAN = "/usr/lib/postgresql";
const program = (name) =>
  existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).at(-1), "bin", name) : name;

/** PostgreSQL refuses to run as root. */
function owner() {
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  return process.getuid() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
}

export async function startPostgres() {
  const [port, password] = [await freePort(), randomUUID()];
  const cwd = mkdtempSync(join(tmpdir(), "gochan-postgres-"));
  const options = { cwd, env: { ...process.env, LC_ALL: "C" }, ...owner() };
  if (options.uid) chownSync(cwd, options.uid, options.gid);
  writeFileSync(join(cwd, "password"), password);
  const access = ["--username=postgres", "--pwfile=password", "--auth=scram-sha-256"];
  execFileSync(program("initdb"), ["-D", "data", "--no-sync", ...access], options);

  const address = ["-h", "127.0.0.1", "-p", `${port}`, "-k", ""];
  const server = spawn(program("postgres"), ["-D", "data", "-F", ...address], options);
  const closed = once(server, "close");
  const kill = () => server.kill("SIGQUIT");
  process.on("exit", kill);
  await new Promise((resolve, reject) => {
    let log = "";
    closed.then(() => reject(new Error(`PostgreSQL ended:\n${log}`)), reject);
    server.stderr.on("data", (text) => {
      if ((log += text).includes("ready to accept connections")) resolve();
    });
  });
  return {
    url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
    async remove() {
      process.off("exit", kill);
      kill();
      await closed;
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
