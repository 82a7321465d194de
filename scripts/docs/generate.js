// Fills each <!-- generated: KIND ARGS --> … <!-- end --> in the docs from the thing itself.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { explore } from "gochan/testing";
import prettier from "prettier";
import { chart } from "../../bench/chart.js";
import { gaugeRows, median, timingRows } from "../../bench/summary.js";
import { headlines } from "../../bench/headlines.js";
import { afterwards, bugs, libraries, linearizable } from "../../test/package/ecosystem/cases.js";
import { lessonKinds } from "./lesson-kinds.js";
import { codeBlocks, fence, pages, table } from "./markdown.js";

const results = JSON.parse(readFileSync("bench/results.json", "utf8"));
const example = (path) => import(`../../examples/${path}.ts`);

const caseLink = (text, { folder, name }) =>
  `[${text}](../test/package/ecosystem/${folder}/${name}.js)`;
const useRow = (use) => [
  caseLink(use.package ?? use.name, use),
  use.version ?? "built in",
  use.summary,
];

const useList = (uses) => uses.map((use) => useRow(use).slice(0, 2).join(" ")).join(", ") + ".";

const kinds = {
  ...lessonKinds,

  file: (path) => fence("ts excerpt", readFileSync(path, "utf8")),

  async gallery() {
    const rows = [["bug", "what goes wrong", "reported as", "mixed", "exhaustive"]];
    for (const file of readdirSync("examples/gallery").sort()) {
      const name = file.replace(".ts", "");
      const { buggy, options } = await example(`gallery/${name}`);
      const find = (strategy, seed) =>
        explore(buggy, { ...options, strategy, seed }).catch((error) => error);
      const runsOf = ({ message }) => Number(/Found on run (\d+)/.exec(message)[1]);
      const found = await Promise.all(Array.from({ length: 10 }, (_, seed) => find("mixed", seed)));
      const runs = found.map(runsOf);
      const summary = /^\/\/ (.*)/.exec(readFileSync(`examples/gallery/${file}`, "utf8"))[1];
      const error = await find("exhaustive");
      rows.push([
        `[${name}](../examples/gallery/${file})`,
        summary,
        error.kind,
        `${median(runs)} (${Math.max(...runs)})`,
        runsOf(error),
      ]);
    }
    return table(rows);
  },

  /** The report with which a page's `ts bug` block rejects, when it is saved as `name` and run. */
  async rejection(page, name) {
    mkdirSync(".tmp", { recursive: true });
    const dir = resolve(mkdtempSync(".tmp/rejection-"));
    try {
      writeFileSync(
        join(dir, name),
        codeBlocks("ts", [page]).find(({ info }) => info === "bug").code,
      );
      const error = await import(pathToFileURL(join(dir, name)).href).catch((error) => error);
      if (!error.trace) throw new Error(`explore finds no bug in ${page}`, { cause: error });
      return fence("text", error.message.replaceAll(dir + sep, ""));
    } finally {
      rmSync(dir, { recursive: true });
    }
  },
  "package-bugs": () =>
    table([
      ["package", "found in", "absent in", "what goes wrong", "the baseline", "report"],
      ...bugs.map((bug) => [
        caseLink(bug.package, bug),
        bug.old,
        bug.fixed,
        bug.summary,
        bug.baseline,
        `[${bug.report.replace(/.*github\.com\/(.*)\/commit\/(.{7}).*/, "$1@$2").replace(/.*github\.com\/(.*)\/\w+\//, "$1#")}](${bug.report})`,
      ]),
    ]),
  libraries: () => useList(libraries),
  afterwards: () => useList(afterwards),
  linearizable: () =>
    table([
      ["package", "version", "what is checked", "found"],
      ...linearizable.map((use) => [...useRow(use), use.finds ?? "nothing"]),
    ]),

  machine: () =>
    `Measured on ${results.machine}, with ${results.go}, over ${results.rounds} rounds.`,
  headlines: () => headlines(results),
  timings: () => table(timingRows(results)),
  gauges: () => table(gaugeRows(results)),
};

/** What each file should hold. */
export async function generated() {
  const files = new Map([["docs/images/speed.svg", chart(results)]]);
  for (const page of pages()) {
    const parts = readFileSync(page, "utf8").split(
      /^<!-- generated: (.*) -->$[^]*?^<!-- end -->$/m,
    );
    for (let i = 1; i < parts.length; i += 2) {
      const [kind, ...args] = parts[i].split(" ");
      parts[i] = `<!-- generated: ${parts[i]} -->\n\n${await kinds[kind](...args)}\n\n<!-- end -->`;
    }
    const options = { ...(await prettier.resolveConfig(page)), filepath: page };
    files.set(page, await prettier.format(parts.join(""), options));
  }
  return files;
}
