// Copied into the installed project, and run there by Jest, which loads the CommonJS build.
/* global __dirname, __filename, expect, require, test */
/* eslint-disable @typescript-eslint/no-require-imports */
const { Chan, sleep } = require("gochan");
const { simulate } = require("gochan/testing");
const { ThreadPool } = require("gochan/threads");

test.each(require("./entries.json"))("%s loads", (entry) => {
  expect(Object.keys(require(entry))).not.toEqual([]);
});

test("the entries share one runtime", async () => {
  expect((await simulate(() => sleep(86_400_000))).elapsed).toBe(86_400_000);
});

test("a report points at the user's line", async () => {
  const { blocked } = await simulate(() => new Chan().recv()).catch((error) => error);
  expect(blocked[0].at).toBe(`${__filename}:17`);
});

test("a ThreadPool runs jobs", async () => {
  const pool = new ThreadPool(`${__dirname}/double.js`, { threads: 1 });
  expect(await pool.run(21)).toBe(42);
  await pool.close();
});
