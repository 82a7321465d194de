import { test } from "vitest";
import { range } from "../support/values.js";
import { runExample } from "./running.js";

test.concurrent("crawl visits each page once, and outlasts the bad ones", async ({ expect }) => {
  const { status, stdout, stderr } = await runExample(["crawl"]);
  const lines = stdout.trim().split("\n");
  expect([status, stderr]).toEqual([0, ""]);
  expect(lines.pop()).toMatch(/^19 pages, at most [2-4] requests at once$/);
  expect(lines.sort()).toEqual(
    [
      ...range(16).map((n) => `/${n || ""}: 200`),
      "/missing: 404",
      "/dropped: fetch failed",
      "/stuck: context deadline exceeded",
    ].sort(),
  );
});

test.concurrent("crawl stops at Ctrl-C, and says how far it got", async ({ expect }) => {
  const { status, stdout, stderr } = await runExample(["crawl"], (child) => child.kill("SIGINT"));
  expect([status, stderr]).toEqual([130, ""]);
  expect(stdout).toMatch(
    /^(\/\w*: (\d+|fetch failed)\n)+interrupted after \d+ of \d+ pages found\n$/,
  );
});
