// Runs one check in a process of its own, as a case may leave its process unusable.
import { execFile } from "node:child_process";
import { join } from "node:path";

/** Resolves to `{ ok, verdict, runs, ms, report }`. `on` is "simulator", "loop" or "delays". */
export function check({ folder, name, which }, settings = {}) {
  const {
    on = "simulator",
    seed = 0,
    runs,
    timeout = 60_000,
    dist,
    node = process.execPath,
  } = settings;
  const job = JSON.stringify({ folder, name, which, on, seed, runs });
  const env = { ...process.env, ...(dist && { GOCHAN: dist }) };
  const args = [join(import.meta.dirname, "child.js"), job];
  const began = performance.now();
  return new Promise((resolve) => {
    execFile(node, args, { env, timeout, killSignal: "SIGKILL" }, (error, out, err) => {
      const result = /^result (.*)$/m.exec(out)?.[1];
      if (result) return resolve(JSON.parse(result));
      const verdict = error?.killed ? "timed out" : "crashed";
      resolve({ ok: false, verdict, ms: performance.now() - began, report: out + err });
    });
  });
}
