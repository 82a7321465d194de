import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { promisify, stripVTControlCharacters } from "node:util";
import { simulate } from "gochan/testing";
import { afterAll, describe, expect, test, vi } from "vitest";
import { apiPages, codeBlocks, pages } from "../../scripts/docs/markdown.js";
import { slowTest } from "../support/slow-test.js";

const dir = resolve(".tmp/docs");
rmSync(dir, { recursive: true, force: true });
mkdirSync(dir, { recursive: true });
afterAll(() => rmSync(dir, { recursive: true }));

function write(name, text) {
  writeFileSync(`${dir}/${name}`, text);
  return `${dir}/${name}`;
}
const node = (...args) =>
  promisify(execFile)(process.execPath, args, {
    env: { ...process.env, FORCE_COLOR: "0", NO_COLOR: undefined },
  }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });

// A block marked file=NAME is a module that another block loads. An excerpt is part of the source.
// The generator runs each bug, and checks that it fails as its lesson says. The package tests
// type-check them all, and run what needs PostgreSQL or a framework.
const typescript = codeBlocks("ts").filter(
  ({ info }) => !/^(excerpt|runner=(postgres|frameworks))/.test(info),
);
for (const { info, code } of [...typescript, ...codeBlocks("js")]) {
  if (info.startsWith("file=")) write(info.slice("file=".length), code);
}
const snippets = typescript
  .filter(({ info }) => !info.startsWith("file="))
  .map((block) => {
    const name = `${block.place.replace(/\W/g, "-")}${block.info === "runner=vitest" ? ".test" : ""}.ts`;
    const call = block.code.includes("export async function main") ? "await main();\n" : "";
    return { ...block, path: write(name, block.code + call) };
  });

/** What each snippet prints, in one process. Each begins when the last has left nothing running. */
async function printedInTurn(name, some) {
  const script = `
    for (const path of ${JSON.stringify(some.map(({ path }) => path))}) {
      await import(path);
      await new Promise(setImmediate); // the snippet may itself have ended in a beforeExit
      await new Promise((idle) => process.once("beforeExit", () => setImmediate(idle)));
      console.log("@");
    }`;
  const { stdout, stderr } = await node("--import", "tsx", write(name, script));
  if (stderr) throw new Error(stderr);
  return stdout.split(/^@\n/m).slice(0, -1);
}

test("every @example in the source is in the API reference, and so is run (npm run docs)", () => {
  const squeezed = (code) => code.replace(/[\s*]/g, "");
  const reference = squeezed(
    apiPages()
      .map((page) => readFileSync(page, "utf8"))
      .join(),
  );
  const examples = readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .flatMap(
      (file) => readFileSync(`src/${file}`, "utf8").match(/(?<=@example)[^]*?(?=\* @|\*\/)/g) ?? [],
    );
  expect(examples).not.toEqual([]);
  expect(
    examples.filter((text) => !text.includes("```ts") || !reference.includes(squeezed(text))),
  ).toEqual([]);
});

describe.concurrent("the TypeScript snippets", () => {
  const runnable = snippets.filter(({ info }) => info === "");
  const inLessons = runnable.filter(({ place }) => place.includes("lessons"));

  const elsewhere = runnable.filter((snippet) => !inLessons.includes(snippet));

  // Starting a process takes longer than most snippets do, so they first try sharing one.
  let shared;
  test.for(elsewhere)("$place runs, and prints what it says", async (snippet, { expect }) => {
    const { path, prints = "" } = snippet;
    shared ??= process.env.THOROUGH ? [] : printedInTurn("pages.mjs", elsewhere).catch(() => []);
    if ((await shared)[elsewhere.indexOf(snippet)] === prints) return;
    const { stdout, stderr } = await node("--import", "tsx", path);
    expect([stdout, stderr]).toEqual([prints, ""]);
  });

  test("of the lessons print on the real event loop what they print on virtual time", async () => {
    // On a busy machine, real sleeps can end in another order.
    const lines = (text) =>
      text
        .replace(/^[AB] /gm, "")
        .split("\n")
        .sort();
    expect((await printedInTurn("lessons.mjs", inLessons)).map(lines)).toEqual(
      inLessons.map(({ prints = "" }) => lines(prints)),
    );
  });

  test("that are vitest tests pass", async () => {
    const path = write(
      "vitest.config.js",
      `import project from "../../vitest.config.ts";
      export default { resolve: project.resolve, test: { dir: ${JSON.stringify(dir)} } };`,
    );
    const { stdout } = await node("node_modules/vitest/vitest.mjs", "run", "--config", path);
    expect(stripVTControlCharacters(stdout)).toMatch(/Test Files +3 passed/);
  });
});

test.each(codeBlocks("diff"))(
  "the thing to break at $place breaks as it says",
  async ({ info, code }) => {
    const [name, kind] = info.split(" ");
    const [removed, added] = ["-", "+"].map((sign) =>
      code
        .split("\n")
        .find((line) => line[0] === sign)
        ?.slice(1),
    );
    const source = readFileSync(`examples/lessons/${name}.ts`, "utf8");
    const { main: whole } = await import(write(`${name}.mts`, source));
    const { main: broken } = await import(
      write(`${name}-broken.mts`, source.replace(removed, added ?? ""))
    );

    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    await simulate(whole);
    await expect(simulate(broken)).rejects.toHaveProperty("kind", kind);
    log.mockRestore();
  },
);

const races = codeBlocks("ts", ["docs/race-recipes.md"]).filter(({ info }) => info === "");

test.each(races)("the recipe at $place fails without its fix", async ({ place, code }) => {
  const path = write(
    `broken-${place.replace(/\W/g, "-")}.mts`,
    code.replace(/^.*\/\/ the fix\n/m, ""),
  );
  await expect(import(path)).rejects.toThrow("It fails when");
});

slowTest("no diagram, table or excerpt is stale (npm run docs mends them)", async () => {
  const code = `
    import { generated } from "./scripts/docs/generate.js";
    console.log(JSON.stringify([...(await generated())]));`;
  const { stdout } = await node("--import", "tsx", "--input-type=module", "--eval", code);
  for (const [path, text] of JSON.parse(stdout)) {
    expect(readFileSync(path, "utf8"), path).toBe(text);
  }
});

test.each(pages())("the links in %s lead somewhere", (page) => {
  for (const [, path, anchor] of readFileSync(page, "utf8").matchAll(
    /\]\((?!https:)([^)#]+)(?:#([^)]+))?\)/g,
  )) {
    const target = resolve(dirname(page), path);
    expect(existsSync(target), path).toBe(true);
    if (anchor) {
      expect(readFileSync(target, "utf8").toLowerCase().replaceAll(" ", "-")).toContain(
        `#-${anchor}\n`,
      );
    }
  }
});
