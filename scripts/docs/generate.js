// Fills each <!-- generated: KIND ARGS --> … <!-- end --> in the docs from the thing itself.
import { readdirSync, readFileSync } from "node:fs";
import { explore } from "gochan/testing";
import prettier from "prettier";
import { chart } from "../../bench/chart.js";
import { gaugeRows, median, timingRows } from "../../bench/summary.js";
import { headlineRows } from "../../bench/headlines.js";
import { lessonKinds } from "./lesson-kinds.js";
import { pages, table } from "./markdown.js";

const results = JSON.parse(readFileSync("bench/results.json", "utf8"));
const example = (path) => import(`../../examples/${path}.ts`);

const kinds = {
  ...lessonKinds,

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
