import { readFileSync } from "node:fs";

/**
 * An exercise's words and code, for the docs, the page and the terminal.
 * @param {string} name
 */
export function readExercise(name) {
  /** @param {string} file */
  const read = (file) => readFileSync(new URL(`${name}/${file}`, import.meta.url), "utf8");
  const layout = /^# (.*)\s+([^]*?)\s+<details><summary>Hint<\/summary>\s+([^]*?)\s+<\/details>/;
  const [, title, task, hint] = layout.exec(read("README.md")) ?? [];
  if (!title || !task || !hint) {
    throw new Error(`${name}/README.md needs a title, a task and a hint`);
  }
  return { title, task, hint, starter: read("starter.ts"), solution: read("solution.ts") };
}
