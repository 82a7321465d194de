import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { background, pipe } from "gochan";
import { afterAll, describe, expect, test } from "vitest";
import { linesOf, parse } from "../../examples/import/ndjson.js";
import { range } from "../support/values.js";
import { runExample } from "./running.js";

describe("reading NDJSON", () => {
  const records = ['{"name":"Zoë 😀"}', "[12345678901234567890]", "null"];
  const text = records.join("\n");

  function read(content, chunkSize = 5) {
    const bytes = Buffer.from(content);
    const chunks = range(Math.ceil(bytes.length / chunkSize)).map((i) =>
      bytes.subarray(i * chunkSize, (i + 1) * chunkSize),
    );
    return pipe(background(), linesOf(chunks)).map(parse).filter(Boolean).toArray();
  }

  test.each([
    ["a final newline", `${text}\n`],
    ["no final newline", text],
    ["a byte-order mark", `\ufeff${text}`],
    ["CRLF", `${records.join("\r\n")}\r\n`],
    ["blank lines", `\n${records.join("\n \t\n\r\n")}\n\n`],
  ])("accepts %s, wherever the chunks end", async (_, content) => {
    for (const size of [1, 2, 5, 1000]) expect(await read(content, size)).toEqual(records);
  });

  test.each([
    ["it is in UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["it is in UTF-16", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["it is in UTF-16", Buffer.from(text, "utf16le")],
    ["it is in UTF-16", Buffer.from(text, "utf16le").swap16()],
    ["it is in UTF-32", Buffer.from("fffe000031000000", "hex")],
    ["it is compressed with gzip", gzipSync(text)],
    ["line 2 is not UTF-8", Buffer.from('1\n"Zoë"', "latin1")],
    ["line 1 is not JSON: the lines end in CR alone", records.join("\r")],
    ["line 1 is not JSON: each record must be on one line", JSON.stringify({ a: 1 }, null, 2)],
    ["it is one JSON array, not NDJSON", '[{"a":1},{"a":2}]'],
    ["it is one JSON array, not NDJSON", '\ufeff\r\n [{"a":1}]\r\n\r\n'],
    ["line 1 begins one JSON array, not NDJSON", JSON.stringify([1], null, 2)],
    ["line 2 begins one JSON array, not NDJSON", '\n[{"a":1},\n{"a":2}]'],
    ["line 3 is not JSON", '1\n\n{"cut":'],
  ])("says that %s", async (message, content) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test("accepts records that are arrays", async () => {
    expect(await read("[1]\n\n[2]")).toEqual(["[1]", "[2]"]);
    expect(await read("1\n[2]\n")).toEqual(["1", "[2]"]);
  });

  test("says that a line too long to read is one array", async () => {
    await expect(read(`[${"1,".repeat(9e6)}1]`, 1e6)).rejects.toThrow("one JSON array");
  });

  test("gives up on an endless line", async () => {
    await expect(read(Buffer.alloc(17e6, "1"), 1e6)).rejects.toThrow("line 1 is over 16 MB");
  });
});

describe.concurrent("import", () => {
  const dir = mkdtempSync(join(tmpdir(), "gochan-"));
  afterAll(() => rmSync(dir, { recursive: true }));
  function file(name, text) {
    writeFileSync(join(dir, name), text);
    return join(dir, name);
  }

  test("prints each record as it was written, with an id", async ({ expect }) => {
    expect(
      await runExample(["import", file("good", "\ufeff12345678901234567890\r\n\r\n")]),
    ).toEqual({
      status: 0,
      stdout: '{"id":"6ed645ef0e1abea1","record":12345678901234567890}\n',
      stderr: "1 row written\n",
    });
  });

  test("prints exactly the rows before a bad line, and names it", async ({ expect }) => {
    const path = file("bad", range(900).with(250, "{oops}").join("\n"));
    const { status, stdout, stderr } = await runExample(["import", path]);
    const rows = stdout.trim().split("\n");
    expect([status, rows.map((row) => JSON.parse(row).record)]).toEqual([1, range(250)]);
    expect(stderr).toMatch(/^250 rows written\nimport: .*bad: line 251 is not JSON: .*\n$/);
  });

  test("names a FILE that is missing", async ({ expect }) => {
    const { status, stderr } = await runExample(["import", "/no/such"]);
    expect([status, stderr]).toEqual([
      1,
      "0 rows written\nimport: /no/such: no such file or directory\n",
    ]);
  });

  test("reads standard input for -, and names it", async ({ expect }) => {
    const { status, stdout, stderr } = await runExample(["import", "-"], undefined, "7\n{\n");
    expect([status, JSON.parse(stdout).record]).toEqual([1, 7]);
    expect(stderr).toMatch(/^1 row written\nimport: standard input: line 2 is not JSON/);
  });

  test("ends at Ctrl-C while standard input is open and silent", async ({ expect }) => {
    const interrupt = (child) => child.kill("SIGINT");
    const { status, stderr } = await runExample(["import", "-"], interrupt, "7\n");
    expect([status, stderr]).toEqual([130, "1 row written\n"]);
  });

  test("prints its usage for --help", async ({ expect }) => {
    const { status, stdout } = await runExample(["import", "--help"]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^usage: [^]*standard input/)]);
  });

  const long = file("long", "{}\n".repeat(2e6));

  test("counts the rows that it wrote before Ctrl-C", async ({ expect }) => {
    const { status, stdout, stderr } = await runExample(["import", long], (child) =>
      child.kill("SIGINT"),
    );
    expect([status, stderr]).toEqual([130, `${stdout.split("\n").length - 1} rows written\n`]);
  });

  test("stops quietly when its pipe closes", async ({ expect }) => {
    const { status, stderr } = await runExample(["import", long], (child) =>
      child.stdout.destroy(),
    );
    expect([status, stderr]).toEqual([141, ""]);
  });
});
