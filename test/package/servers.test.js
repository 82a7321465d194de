// The packed simulator on real servers and real clients, and the recipe in docs/testing-a-server.md.
import { execFile, execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { startRedis } from "../../examples/cluster/redis.js";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";
import { startPostgres } from "./servers/postgres.js";

const here = import.meta.dirname;
const project = join(inject("scratch"), "servers");
/** The cases take a few minutes on a busy machine. */
const timeout = 900_000;
const write = (name, text) => writeFileSync(join(project, name), text);

beforeAll(() => {
  const filter = (path) => basename(path) !== "node_modules";
  cpSync(join(here, "servers"), project, { recursive: true, filter });
  run(project, "npm", [
    "install",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    inject("tarball"),
  ]);

  // Generating needs no schema engine, which Prisma would otherwise download.
  const env = {
    ...process.env,
    CHECKPOINT_DISABLE: "1",
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  };
  execFileSync("npx", ["prisma", "generate", "--schema", "schema.prisma"], { cwd: project, env });

  mkdirSync(join(project, "node_modules/lazy-loader"));
  for (const [name, text] of Object.entries({
    "package.json": '{ "type": "module", "exports": "./index.js" }',
    "index.js": 'export const load = async () => (await import("./late.js")).default;',
    "late.js": 'export default "hello";',
  })) {
    write(`node_modules/lazy-loader/${name}`, text);
  }
  const include = ["*.cases.js", "*.test.ts"];
  write("vitest.config.js", `export default { test: ${JSON.stringify({ include })} }`);
});

/** Each starts a server, and gives the variable that points at it. */
const servers = {
  node: async () => ({}),
  async redis(onTestFinished) {
    const { connection, remove } = await startRedis();
    onTestFinished(remove);
    return { REDIS_URL: `redis://:${connection.password}@${connection.host}:${connection.port}` };
  },
  async postgres(onTestFinished) {
    const { url, remove } = await startPostgres();
    onTestFinished(remove);
    return { DATABASE_URL: url };
  },
};

Object.assign(servers, {
  http: servers.node,
  "redis-network": servers.redis,
  "postgres-network": servers.postgres,
});

function outcomeOf(node, args, variables) {
  const env = { PATH: process.env.PATH, NO_COLOR: "1", ...variables };
  return new Promise((resolve) => {
    execFile(node, args, { cwd: project, env, timeout }, (error, stdout, stderr) =>
      resolve({ hasPassed: !error, output: stdout + stderr }),
    );
  });
}

const vitest = ["node_modules/vitest/vitest.mjs", "run"];
const jest = ["--experimental-vm-modules", join(here, "node_modules/jest/bin/jest.js")];
const runners = {
  vitest: (file) => [...vitest, "--globals", `--testTimeout=${timeout}`, file],
  Jest(file) {
    const config = { testMatch: [`**/${file}`], transform: {}, testTimeout: timeout };
    return [...jest, "--config", JSON.stringify(config)];
  },
  "node:test": (file) => ["--test", file],
};
const nodes = {
  "this Node": process.execPath,
  "the newest Node": nodeOf(26),
};

describe.each(Object.keys(nodes))("on %s", (node) => {
  describe.each(Object.keys(servers))("the cases for %s", (name) => {
    // They spend most of their time waiting.
    test.concurrent.for(Object.keys(runners))(
      "pass under %s",
      { timeout },
      async (runner, context) => {
        const variables = await servers[name](context.onTestFinished);
        const args = runners[runner](`${name}.cases.js`);
        const { hasPassed, output } = await outcomeOf(nodes[node], args, variables);
        context.expect(hasPassed, output).toBe(true);
      },
    );
  });
});

describe("the recipe", () => {
  const page = ["docs/testing-a-server.md"];
  const block = (name) =>
    codeBlocks("ts", page).find(({ info }) => info === `runner=postgres ${name}`).code;

  async function resultWith(app, onTestFinished) {
    write("app.ts", app);
    write("app.test.ts", block("app.test.ts"));
    const args = [...vitest, "--reporter=json", "--outputFile=result.json", "app.test.ts"];
    await outcomeOf(process.execPath, args, await servers.postgres(onTestFinished));
    const { testResults } = JSON.parse(readFileSync(join(project, "result.json"), "utf8"));
    return testResults[0].assertionResults[0];
  }

  test("type-checks, and fails with the report that it shows", async ({ onTestFinished }) => {
    const { failureMessages } = await resultWith(block("app.ts"), onTestFinished);
    const report = failureMessages.join().replaceAll(`${project}/`, "");
    expect(report).toContain(codeBlocks("text", page)[0].code);

    const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
    run(project, process.execPath, [
      resolve("node_modules/typescript/bin/tsc"),
      ...options,
      "app.test.ts",
    ]);
  });

  test("passes with its fix", async ({ onTestFinished }) => {
    const fixed = block("app.ts").replace(/const \[\{ balance.*\n/, () => block("fix"));
    const { status, failureMessages, duration } = await resultWith(fixed, onTestFinished);
    expect([status, failureMessages]).toEqual(["passed", []]);
    const runs = Number(/runs: (\d+)/.exec(block("app.test.ts"))[1]);
    console.log(`the recipe makes ${Math.round((1000 * runs) / duration)} runs a second`);
  });
});
