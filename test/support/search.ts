import { readFileSync } from "node:fs";
import { explore } from "gochan/testing";
import { expect } from "vitest";

/** Every value that `program` can return, sorted. The search must finish. */
export async function allValues(program, options = {}) {
  const values = new Set();
  const search = { strategy: "exhaustive", ...options };
  const { complete } = await explore(async () => values.add(await program()), search);
  expect(complete).toBe(true);
  return [...values].sort();
}

/** Returns a function that gives the `file:line` of the line that ends in the comment `// mark`. */
export const marksIn = (file) => (mark) => {
  const lines = readFileSync(file, "utf8").split("\n");
  return `${file}:${lines.findIndex((line) => line.endsWith(`// ${mark}`)) + 1}`;
};

/** The error that `promise` must reject with. */
export const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

/** The other cells of the row of a page's table that begins with `label`. */
export function tableRow(page, label) {
  const rows = readFileSync(page, "utf8").split("\n");
  const cells = rows.map((row) =>
    row
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  return cells.find(([first]) => first === label)?.slice(1);
}
