import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const FOLDER = "src/testing";

/** What a file imports from its own folder tree, types too. */
const importsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]*)\.js"/g)]
    .map(([, path]) => `${join(dirname(file), path)}.ts`)
    .filter((path) => path.startsWith(FOLDER));

test("the files of src/testing can be read in one order: none import each other in a circle", () => {
  let unread = readdirSync(FOLDER, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(FOLDER, file));
  for (let before = Infinity; unread.length < before;) {
    before = unread.length;
    unread = unread.filter((file, _, all) => importsOf(file).some((other) => all.includes(other)));
  }
  expect(unread).toEqual([]);
});
