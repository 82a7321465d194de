/* global AbortSignal, fetch */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { bundle, source } from "./bundle.js";

const { default: workerd, compatibilityDate: latest } = createRequire(import.meta.url)("workerd");
const script = bundle(source("under-workerd.js"), { format: "esm" });

const answers = {
  stream: "0123456789",
  sleep: "0123456789",
  gosched: "0123456789",
  after: "late",
  deadline: "DeadlineExceededError",
  abort: "gave up",
  background: "ok",
  busy: "done",
  leave: "left",
};
const routes = Object.keys(answers);

/** Starts workerd on loopback, and returns a function that checks its answer to a route. */
async function serve(date, flags) {
  const dir = mkdtempSync(join(inject("scratch"), "workerd-"));
  writeFileSync(join(dir, "main.js"), script);
  writeFileSync(
    join(dir, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "main.js", esModule = embed "main.js")],
        compatibilityDate = "${date}",
        compatibilityFlags = ${JSON.stringify(flags)},
        globalOutbound = "main", # every fetch comes back to this worker
      ))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`,
  );
  const server = spawn(workerd, ["serve", "config.capnp", "--verbose", "--control-fd=3"], {
    cwd: dir,
    env: { PWD: dir },
    stdio: ["ignore", "ignore", "pipe", "pipe"],
  });
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  const closed = once(server, "close");
  onTestFinished(async () => {
    server.kill("SIGKILL");
    await closed;
    expect(log).toBe("");
  });
  const [listening] = await Promise.race([once(server.stdio[3], "data"), closed]);
  const { port } = JSON.parse(listening);

  return async (route) => {
    // The timeout only turns a hang into a failure.
    const signal = AbortSignal.timeout(20_000);
    const response = await fetch(`http://127.0.0.1:${port}/${route}`, { signal });
    expect([route, await response.text()]).toEqual([route, answers[route]]);
  };
}

describe.each([
  ["2025-06-01", []],
  ["2025-06-01", ["nodejs_compat"]],
  [latest, []],
])("in workerd, with the compatibility date %s and the flags %j", (date, flags) => {
  test.each(routes)("no request is harmed by an earlier one to /%s", async (earlier) => {
    const check = await serve(date, flags);
    for (const route of routes) {
      await check(earlier);
      await check(route);
    }
  });

  test("requests that overlap are all answered", async () => {
    const check = await serve(date, flags);
    for (let round = 0; round < 3; round++) {
      await Promise.all([...routes, ...routes, ...routes].map(check));
    }
  });
});
