// Lists the cases from their text, so that the docs can be made without installing the packages.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const read = (...path) => readFileSync(join(import.meta.dirname, ...path), "utf8");
const installed = JSON.parse(read("package.json")).devDependencies;

function list(folder, details) {
  const files = readdirSync(join(import.meta.dirname, folder));
  const names = files.map((file) => file.replace(/\.js$/, "")).sort();
  return names.map((name) => {
    const text = read(folder, `${name}.js`);
    return { folder, name, summary: /^\/\/ (.*)/.exec(text)[1], ...details(text, name) };
  });
}

/** The first package that a case imports. One that uses only the platform has none. */
function imported(text) {
  const name = /^import [^"]* from "(?!node:|\.)((?:@[^/]+\/)?[^/"]+)/m.exec(text)?.[1];
  return { package: name, version: installed[name] };
}

/** A bug's two versions are installed as NAME-old and NAME-fixed. */
export const bugs = list("bugs", (text, name) => {
  const alias = (which) => /^npm:(.+)@(.+)$/.exec(installed[`${name}-${which}`]);
  return {
    package: alias("old")[1],
    old: alias("old")[2],
    fixed: alias("fixed")[2],
    report: /^\/\/ Report: (.*)/m.exec(text)[1],
    baseline: /^\/\/ Baseline: (.*)/m.exec(text)?.[1],
  };
});
export const libraries = list("libraries", imported);
export const afterwards = list("afterwards", imported);
export const linearizable = list("linearizable", (text) => ({
  ...imported(text),
  finds: /^\/\/ Finds: (.*)/m.exec(text)?.[1],
}));

/** One process each. */
export const checks = [
  ...bugs.flatMap((bug) =>
    ["old", "fixed"].map((which) => ({ ...bug, which, title: `bugs/${bug.name} ${which}` })),
  ),
  ...[...libraries, ...afterwards, ...linearizable].map((one) => ({
    ...one,
    title: `${one.folder}/${one.name}`,
  })),
];
