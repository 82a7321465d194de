// `npm run exercise -- NAME` marks answers/NAME.ts, which starts as a copy of the exercise's starter.
import {
  closeSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { toHtml } from "gochan/testing";
import { exercises } from "../exercises/index.js";
import { casesOf } from "../exercises/marker/cases.js";
import { compile } from "../exercises/marker/compile.js";
import type { Module } from "../exercises/marker/evaluate.js";
import type { Exercise } from "../exercises/marker/exercise.js";
import { feedback } from "../exercises/marker/feedback.js";
import { mark, replay } from "../exercises/marker/mark.js";
import { Printer } from "../exercises/marker/printer.js";
import { readExercise } from "../exercises/text.js";
import { PATIENCE_SECONDS, watchdog } from "./watchdog.js";

const root = resolve(import.meta.dirname, "..");
const here = process.env.INIT_CWD ?? "."; // npm leaves the folder that the user typed paths in

function usage(): string {
  const lines = [...exercises.keys()].map(
    (name) => `  ${name.padEnd(13)}${readExercise(name).title}`,
  );
  return ["npm run exercise -- NAME [--hint | --solution] [--dir FOLDER]", "", ...lines].join("\n");
}

function begin(name: string, dir: string, file: string): void {
  const { title, task, starter } = readExercise(name);
  mkdirSync(dir, { recursive: true });
  writeFileSync(file, starter, { flag: "wx" });
  // So that an editor finds gochan's types.
  const config = { extends: relative(dir, join(root, "tsconfig.json")), include: ["*.ts"] };
  if (dir === join(root, "answers") && !existsSync(join(dir, "tsconfig.json"))) {
    writeFileSync(join(dir, "tsconfig.json"), JSON.stringify(config));
  }
  console.log(`${title}\n\n${task}\n`);
  console.log(`Write your answer in ${relative(here, file)}, and run this command again.`);
}

/** Runs on top of the stuck code. */
function reportEndlessLoop(file: string): never {
  Error.stackTraceLimit = 100;
  const line = new Error().stack?.split(`${basename(file)}:`)[1];
  const place = line ? `, at ${relative(here, file)}:${parseInt(line)}` : "";
  writeSync(
    process.stdout.fd,
    `Not yet: your code has run for ${PATIENCE_SECONDS} seconds without waiting for anything${place}.\n\n` +
      "Look for a loop that never ends, or one that has lost its await.\n",
  );
  closeSync(2); // or Node says that it is waiting for a debugger, which is the watchdog
  process.exit(1);
}

async function check(exercise: Exercise, file: string): Promise<boolean> {
  const picture = file.replace(/\.ts$/, ".failure.html");
  rmSync(picture, { force: true });
  const [printer, answer] = [new Printer(), compile(readFileSync(file, "utf8"), file)];
  // Every run begins by evaluating the answer.
  const beat = watchdog(() => reportEndlessLoop(file));
  const watched: Module = (...args) => (beat(), answer(...args));
  const result = await mark(casesOf(exercise, watched, printer.console));
  const { headline, details } = feedback(result);
  console.log(`${headline}\n\n${details.replaceAll(`${resolve(here)}/`, "")}`);
  if (result.grade !== "wrong") return true;

  const [, printed] = await printer.during(() => replay(result.failed, result.error));
  if (printed) console.log(`\nOn that schedule your code printed:\n${printed}`);
  writeFileSync(picture, toHtml(result.error.trace));
  console.log(`\nStep through that schedule at ${pathToFileURL(picture).href}`);
  return false;
}

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    options: {
      hint: { type: "boolean" },
      solution: { type: "boolean" },
      dir: { type: "string" },
      help: { type: "boolean" },
    },
    allowPositionals: true,
  });
  const name = positionals.join(" ");
  if (!name || values.help) return (console.log(usage()), 0);
  const exercise = exercises.get(name);
  if (!exercise) throw new Error(`There is no exercise called "${name}".\n\n${usage()}`);

  const dir = values.dir === undefined ? join(root, "answers") : resolve(here, values.dir);
  const file = join(dir, `${name}.ts`);
  if (values.hint) console.log(readExercise(name).hint);
  else if (values.solution) console.log(readExercise(name).solution.trimEnd());
  else if (!existsSync(file)) begin(name, dir, file);
  else if (!(await check(exercise, file))) return 1;
  return 0;
}

process.exitCode = await main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  return 2;
});
