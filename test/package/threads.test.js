import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { bundle } from "./bundle.js";
import { run } from "./install.js";

const project = inject("project");
const write = (name, text) => (writeFileSync(join(project, name), text), name);

write(
  "shout.js",
  `import { workerData } from "node:worker_threads";
  import { transfer } from "gochan/threads";
  export default function* (text) {
    for (let n = 1; n <= 5; n++) console.log(n);
    const bytes = Buffer.alloc(2, text.toString().toUpperCase());
    yield transfer(bytes, [bytes.buffer]);
    yield bytes.length;
  }
  export const teardown = () => console.log(String(workerData));`,
);
const APP = `
  import { ThreadPool } from "gochan/threads";
  async function main() {
    const pool = new ThreadPool("shout.js", { workerData: Buffer.from("bye") });
    for await (const value of pool.stream(Buffer.from("hi"))) console.log(String(value));
    await pool.close();
    process.exit();
  }
  main().catch((error) => console.log(error.message));`;
const PRINTS = "1\n2\n3\n4\n5\nHI\n0\nbye\n";

test.each([
  ["this Node", process.execPath],
  ["the current Node", nodeOf(26)],
])("in %s, a job logs, streams, transfers and tears down", (_, node) => {
  expect(run(project, node, [write("threads-app.js", APP)])).toBe(PRINTS);
});

test("installing gochan installs nothing else", () => {
  const manifest = JSON.parse(readFileSync(join(project, "node_modules/gochan/package.json")));
  expect(manifest.dependencies).toBeUndefined();
});

describe.each([
  ["esm", "threads-bundle.mjs"],
  ["cjs", "threads-bundle.cjs"],
])("bundled by esbuild as %s, an app with a ThreadPool", (format, name) => {
  function output(external) {
    const script = bundle(APP, { platform: "node", format, external, logLevel: "error" });
    return run(project, process.execPath, [write(name, script)]);
  }

  test("is told to mark gochan as external", () => {
    expect(output([])).toContain("Mark gochan as external");
  });

  test("works once it has", () => {
    expect(output(["gochan"])).toBe(PRINTS);
  });
});
