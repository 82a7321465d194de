// The generated parts of the lessons. Each comes from running the program, or from the source.
import { readFileSync } from "node:fs";
import { format } from "node:util";
import { explore, simulate, toMermaid } from "gochan/testing";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "./lessons.js";
import { fence, table } from "./markdown.js";

const sourceOf = (name) => readFileSync(`examples/lessons/${name}.ts`, "utf8");

/** What `run` makes of a lesson's program, and what that prints. */
async function quietly(run, name) {
  const { main, options } = await import(`../../examples/lessons/${name}.ts`);
  const [{ log }, lines] = [console, []];
  console.log = (...values) => lines.push(format(...values));
  try {
    return [await run(main, options), lines.join("\n")];
  } finally {
    console.log = log;
  }
}

async function failureOf(name) {
  const [error] = await quietly(
    (main, options) => explore(main, options).catch((error) => error),
    name,
  );
  if (!error.trace) throw new Error(`explore finds no bug in ${name}`);
  return { error, report: error.message.replaceAll(`${process.cwd()}/examples/lessons/`, "") };
}

function excerpt(path, pattern) {
  const [code] = pattern.exec(readFileSync(path, "utf8"));
  return fence(
    "ts excerpt",
    code.replace(/^ +(?=\S)/gm, (indent) => indent.slice(code.search(/\S/))),
  );
}

const exerciseLink = (name) => `[${readExercise(name).title}](../../exercises/${name}/README.md)`;

export const lessonKinds = {
  /** A program that passes, and what it prints. */
  async example(name) {
    const [, printed] = await quietly(simulate, name);
    return `${fence("ts", sourceOf(name))}\n\n${fence("text", printed)}`;
  },

  /** A program that fails as `kind`. The lesson asks the reader to predict that. */
  async bug(name, kind) {
    const { error } = await failureOf(name);
    if (error.kind !== kind) throw new Error(`${name} fails as ${error.kind}, not ${kind}`);
    return `${fence("ts bug", sourceOf(name))}\n\nWhat can go wrong? Decide before you unfold the answer.`;
  },

  /** A program whose own check fails, for the reader to mend, and the start of that report. */
  async repair(name) {
    const error = await import(`../../examples/lessons/${name}.ts`).catch((error) => error);
    if (!error.trace) throw new Error(`the check in ${name} finds no bug`, { cause: error });
    const [start] = error.message.split("\n\nLast steps");
    return `${fence("ts bug", sourceOf(name))}\n\n${fence("text", start)}`;
  },

  /** The start of its report, as far as the list of steps. */
  cause: async (name) => fence("text", (await failureOf(name)).report.split("\n\nLast steps")[0]),

  report: async (name) => fence("text", (await failureOf(name)).report),

  /** What each kind of search says of a program that passes. */
  async searches(name) {
    const rows = [["strategy", "runs", "complete", "assumes"]];
    for (const strategy of ["mixed", "exhaustive", "dpor"]) {
      const [{ runs, complete, assumes = [] }] = await quietly(
        (main) => explore(main, { strategy }),
        name,
      );
      rows.push([`\`"${strategy}"\``, runs, complete, assumes.join("; ")]);
    }
    return table(rows);
  },

  async diagram(name, which) {
    const run =
      which === "failing" ? (await failureOf(name)).error : (await quietly(simulate, name))[0];
    return fence("mermaid", toMermaid(run.trace));
  },

  /** One function or method of the source, which is type-checked and tested where it stands. */
  source(path, name) {
    const pattern = new RegExp(`^( *)(?:private |function )?${name}\\(.*\\{\\n[^]*?^\\1\\}$`, "m");
    return excerpt(path, pattern);
  },

  /** The property in test/invariants whose title begins with `words`. */
  property: (file, ...words) =>
    excerpt(
      `test/invariants/${file}.test.ts`,
      new RegExp(`^( *)property\\(\\n *"${words.join(" ")}[^]*?^\\1\\);$`, "m"),
    ),

  invariants: () =>
    readFileSync("src/chan/chan.ts", "utf8")
      .match(/(?<=^\/\/ )\d\. .*/gm)
      .join("\n"),

  /** The end of a lesson: its exercises, and the next lesson. */
  onward(...names) {
    const all = lessons();
    const next = all[all.findIndex(({ exercises }) => exercises[0] === names[0]) + 1];
    const list = names.map((name) => `- ${exerciseLink(name)}: \`npm run exercise -- ${name}\``);
    const set = names.length > 0 ? `## Exercises\n\n${list.join("\n")}\n\n` : "";
    return `${set}${next ? `Next: [${next.title}](${next.file}).` : ""}`;
  },

  contents: () =>
    table([
      ["lesson", "exercises"],
      ...lessons().map(({ file, title, exercises }) => [
        `[${title}](${file})`,
        exercises.map(exerciseLink).join(", "),
      ]),
    ]),
};
