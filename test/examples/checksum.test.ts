import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { node, root } from "../support/process.js";

const args = (dir) => ["examples/start.ts", "checksum", dir];
const lines = (text) => text.split("\n").sort();

function tree(files) {
  const dir = mkdtempSync(join(tmpdir(), "gochan-"));
  onTestFinished(() => void execFileSync("rm", ["-rf", dir]));
  mkdirSync(join(dir, "sub"));
  for (const name of files) writeFileSync(Buffer.from(`${dir}/${name}`, "latin1"), name);
  return dir;
}

// The reference is GNU's md5sum, and some of the names are legal only on Linux.
describe.runIf(process.platform === "linux")("checksum", () => {
  test("prints what find and md5sum print, for awkward names, links and forms of DIR", () => {
    const dir = tree([
      "plain",
      "sub/a b",
      "new\nline",
      "back\\slash",
      "cr\r",
      "not-utf8-\xff",
      "big",
    ]);
    truncateSync(join(dir, "big"), 3_000_000);
    symlinkSync("sub", join(dir, "link"));
    execFileSync("mkfifo", [join(dir, "fifo")]);

    for (const given of [dir, ".", "sub/", "plain", "link", "link/"]) {
      const options = { encoding: "latin1", env: { ...process.env, INIT_CWD: dir } };
      const find = [given, ..."-type f -exec md5sum {} +".split(" ")];
      const expected = execFileSync("find", find, { ...options, cwd: dir });
      const { status, stdout, stderr } = node(args(given), options);
      expect([status, stderr, lines(stdout)]).toEqual([0, "", lines(expected)]);
    }
  });

  test("reports what it cannot read, goes on, and exits with 1", () => {
    // Root can read any file, but nobody can open a path that is too long.
    const dir = tree(["readable"]);
    const nest = `cd "$0"; n=${"d".repeat(250)}; for i in $(seq 16); do mkdir $n; cd $n; done; touch f$n; mkdir $n`;
    execFileSync("bash", ["-c", nest, dir]);
    const { status, stdout, stderr } = node(args(dir));
    expect([status, stdout.slice(34)]).toEqual([1, `${dir}/readable\n`]);
    expect(stderr.match(/^checksum: .*: name too long$/gm)).toHaveLength(2);
  });

  test("names a DIR that is missing", () => {
    const { status, stderr } = node(args("/no/such/dir"));
    expect([status, stderr]).toEqual([1, "checksum: /no/such/dir: no such file or directory\n"]);
  });

  test.each([
    ["Ctrl-C", 130, (child) => child.kill("SIGINT")],
    ["a closed pipe", 141, (child) => child.stdout.destroy()],
  ])("stops quietly on %s, even in the middle of a huge file", async (_, code, interrupt) => {
    const dir = tree(["huge", ...Array.from({ length: 3000 }, (_, i) => `sub/${i}`)]);
    truncateSync(join(dir, "huge"), 2 ** 40);
    const child = spawn(process.execPath, ["--import", "tsx", ...args(dir)], { cwd: root });
    onTestFinished(() => void child.kill("SIGKILL"));
    child.stdout.once("data", () => interrupt(child));
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
    expect([status, stderr.join("")]).toEqual([code, ""]);
  });
});
