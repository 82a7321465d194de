// Fills each <!-- generated: KIND ARGS --> … <!-- end --> in the docs from the thing itself.
import { readdirSync, readFileSync } from "node:fs";
import { format } from "node:util";
import { explore, simulate, toMermaid } from "gochan/testing";
import prettier from "prettier";
import { chart } from "../../bench/chart.js";
import { gaugeRows, median, timingRows } from "../../bench/summary.js";
import { headlineRows } from "../../bench/headlines.js";
import { fence, pages, table } from "./markdown.js";

const results = JSON.parse(readFileSync("bench/results.json", "utf8"));
const example = (path) => import(`../../examples/${path}.ts`);

async function quietly(run) {
  const [{ log }, lines] = [console, []];
  console.log = (...values) => lines.push(format(...values));
  try {
    return [await run().catch((error) => error), lines.join("\n")];
  } finally {
    console.log = log;
  }
}

const kinds = {
  /** A lesson's program, and what it prints. */
  async example(name) {
    const { main } = await example(`lessons/${name}`);
    const [, printed] = await quietly(() => simulate(main));
    return `${fence("ts", readFileSync(`examples/lessons/${name}.ts`, "utf8"))}\n\n${fence("text", printed)}`;
  },

  async diagram(name, which) {
    const { main } = await example(`lessons/${name}`);
    const [{ trace }] = await quietly(() => (which === "failing" ? explore : simulate)(main));
    return fence("mermaid", toMermaid(trace));
  },

  async report(name) {
    const { main } = await example(`lessons/${name}`);
    const [{ message }] = await quietly(() => explore(main));
    return fence("text", message.replaceAll(`${process.cwd()}/examples/lessons/`, ""));
  },

  /** One function or method of the source, which is type-checked and tested where it stands. */
  source(path, name) {
    const pattern = new RegExp(`^( *)(?:private |function )?${name}\\(.*\\{\\n[^]*?^\\1\\}$`, "m");
    const [code] = pattern.exec(readFileSync(path, "utf8"));
    return fence(
      "ts excerpt",
      code.replace(/^ +(?=\S)/gm, (indent) => indent.slice(code.search(/\S/))),
    );
  },

  async gallery() {
    const rows = [["bug", "what goes wrong", "reported as", "random", "pct", "exhaustive"]];
    for (const file of readdirSync("examples/gallery").sort()) {
      const name = file.replace(".ts", "");
      const { buggy } = await example(`gallery/${name}`);
      const find = (strategy, seed) => explore(buggy, { strategy, seed }).catch((error) => error);
      const runsOf = ({ message }) => Number(/Found on run (\d+)/.exec(message)[1]);
      const cells = [];
      for (const strategy of ["random", "pct"]) {
        const runs = (
          await Promise.all(Array.from({ length: 20 }, (_, seed) => find(strategy, seed)))
        ).map(runsOf);
        cells.push(`${median(runs)} (${Math.max(...runs)})`);
      }
      const summary = /^\/\/ (.*)/.exec(readFileSync(`examples/gallery/${file}`, "utf8"))[1];
      const error = await find("exhaustive");
      rows.push([
        `[${name}](../examples/gallery/${file})`,
        summary,
        error.kind,
        ...cells,
        runsOf(error),
      ]);
    }
    return table(rows);
  },

  machine: () =>
    `Measured on ${results.machine}, with ${results.go}, over ${results.rounds} rounds.`,
  headlines: () => table(headlineRows(results)),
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
