import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { heapUsed } from "../support/memory.js";
import { node, root } from "../support/process.js";
import { range } from "../support/values.js";
import { echo, open, shared, warm } from "./pools.js";

const limited = (mb) => ({ threads: 1, resourceLimits: { maxOldGenerationSizeMb: mb } });
const strings = (mb) => range(mb * 100).map((n) => String(n).padEnd(10_000));

test("a job that is too big for a thread fails alone", async () => {
  const pool = open(limited(16));
  const big = pool.run({ action: "thread", value: strings(50) }).catch((error) => error.message);
  expect(await Promise.all(range(5000).map((n) => pool.run(echo(n))))).toEqual(range(5000));
  expect(await big).toMatch(/memory/);
});

test("large jobs that follow quick ones do not all go in one batch", async () => {
  const [pool, value] = [await warm(limited(32)), strings(0.5)];
  const threads = await Promise.all(range(200).map(() => pool.run({ action: "thread", value })));
  expect(new Set(threads).size).toBe(1);
});

test("the buffer of a queued job is let go when the job is aborted", async () => {
  const [pool, cells, controller] = [open({ threads: 1 }), shared(1), new AbortController()];
  const busy = pool.run({ action: "waitFor", cells, value: 1 });
  const buffers = async () => (
    await heapUsed(),
    await heapUsed(),
    process.memoryUsage().arrayBuffers
  );
  const before = await buffers();
  const buffer = new ArrayBuffer(50e6);
  const queued = pool.run(echo(buffer), { transfer: [buffer], signal: controller.signal });
  controller.abort();
  await queued.catch(() => {});
  const held = (await buffers()) - before;
  Atomics.store(cells, 0, 1);
  await busy;
  expect(held).toBeLessThan(10e6);
});

const program = (fn) => `
  import { ThreadPool } from "gochan/threads";
  process.stdout.on("error", () => {});
  const pool = new ThreadPool("data:text/javascript,export default ${fn}", { threads: 1 });
  console.error(await pool.run(0));
  await pool.close();`;

test("a job that logs ends, though the reader of stdout has gone", async () => {
  const code = program(
    "() => { for (let i = 0; i < 5000; i++) console.log('x'.repeat(999)); return 'ended' }",
  );
  const args = ["--import", "tsx", "--input-type=module", "--eval", code];
  const child = spawn(process.execPath, args, { cwd: root, timeout: 20_000 });
  child.stdout.once("readable", () => child.stdout.destroy());
  const [said] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  expect(said.join("")).toBe("ended\n");
});

test("a pool starts under a preloaded module that listens on parentPort, and then awaits", () => {
  const preload = `import { parentPort } from "node:worker_threads";
    parentPort?.on("message", () => {});
    await new Promise((resolve) => setTimeout(resolve, parentPort ? 300 : 0));`;
  const flags = [
    "--import",
    `data:text/javascript,${encodeURIComponent(preload)}`,
    "--input-type=module",
  ];
  expect(node([...flags, "--eval", program("() => 'started'")], { timeout: 20_000 }).stderr).toBe(
    "started\n",
  );
});
