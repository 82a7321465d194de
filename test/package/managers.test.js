// The README's first example, installed from the tarball by each package manager.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";

const tool = (name) => join(import.meta.dirname, "runtimes/node_modules/.bin", name);
const tarball = inject("tarball");
const [example] = codeBlocks("ts", ["README.md"]);

test.each([
  ["npm", ["npm", "install", "--no-audit", "--no-fund", tarball], [process.execPath]],
  ["pnpm", [tool("pnpm"), "add", tarball], [process.execPath]],
  ["Yarn", [tool("yarn"), "add", `gochan@${tarball}`], [tool("yarn"), "node"]],
  ["Bun", [tool("bun"), "add", tarball], [tool("bun")]],
])(
  "%s installs it, and the first example runs",
  (name, [installer, ...args], [runtime, ...rest]) => {
    const dir = join(inject("scratch"), name);
    mkdirSync(dir);
    writeFileSync(join(dir, "package.json"), '{ "private": true, "type": "module" }');
    writeFileSync(join(dir, "main.js"), transformSync(example.code, { loader: "ts" }).code);
    run(dir, installer, args, { YARN_ENABLE_TELEMETRY: "0", YARN_ENABLE_IMMUTABLE_INSTALLS: "0" });
    expect(run(dir, runtime, [...rest, "main.js"])).toBe(example.prints);
  },
);
