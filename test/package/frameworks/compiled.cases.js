// A stale response in code whose async functions have been compiled away, and in an in-memory library.
import { writeFileSync } from "node:fs";
import babel from "@babel/core";
import swc from "@swc/core";
import { explore } from "gochan/testing";
import Keyv from "keyv";
import ts from "typescript";
import { expect, test } from "vitest";

const source = `export async function program() {
  let shown;
  const load = async (text) => text;
  async function show(text) {
    shown = await load(text);
  }
  await Promise.all([show("old"), show("new")]);
  if (shown !== "new") throw new Error("stale");
}`;

const byTypeScript = (options) =>
  ts.transpile(source, { target: "es2015", module: "esnext", ...options });
const compilers = {
  "TypeScript, inline": () => byTypeScript(),
  "TypeScript, with tslib": () => byTypeScript({ importHelpers: true }),
  swc: () => swc.transformSync(source, { jsc: { target: "es2015", externalHelpers: true } }).code,
  Babel: () =>
    babel.transformSync(source, {
      plugins: ["@babel/plugin-transform-async-to-generator", "@babel/plugin-transform-runtime"],
    }).code,
};

test.each(Object.keys(compilers))(
  "a race in code from %s is found, at the line of its await",
  async (name) => {
    const [code, file] = [compilers[name](), `compiled-${name.replace(/\W/g, "")}.mjs`];
    writeFileSync(file, code);
    const { program } = await import(`${import.meta.dirname}/${file}`);
    const { message } = await explore(program, { strategy: "exhaustive" }).catch((error) => error);
    const line = code.split("\n").findIndex((text) => text.includes("yield load")) + 1;
    expect(message).toMatch(
      new RegExp(`It fails when the await in \`_?show\` \\(${file}:${line}\\)`),
    );
  },
);

test("keyv is said not to be varied", async () => {
  async function program() {
    const store = new Keyv();
    await Promise.all([store.set("a", 1), store.get("a")]);
  }
  expect((await explore(program, { strategy: "exhaustive" })).assumes.join()).toContain(
    "in-memory store",
  );
});
