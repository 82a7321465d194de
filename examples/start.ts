// `npm start -- NAME [ARGS]` runs examples/NAME.ts. Each example's first line says what it shows.
import { readdirSync, readFileSync } from "node:fs";

const names = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(".ts") && file !== "start.ts")
  .map((file) => file.slice(0, -".ts".length));
const url = (name: string) => new URL(`${name}.ts`, import.meta.url);

function listing(): string {
  const width = Math.max(...names.map((name) => name.length));
  const lines = names.map((name) => {
    const summary = readFileSync(url(name), "utf8").split("\n", 1)[0]!.replace("// ", "");
    return `  ${name.padEnd(width)}  ${summary}`;
  });
  return `Run an example with: npm start -- NAME [ARGS]\n${lines.join("\n")}`;
}

const [name] = process.argv.splice(2, 1);
process.chdir(process.env.INIT_CWD ?? "."); // npm leaves the folder that the user typed paths in

if (name === undefined) {
  await import(url("tasks").href);
  console.log(`\n${listing()}`);
} else if (names.includes(name)) {
  await import(url(name).href);
} else {
  console.error(`There is no example called "${name}".\n${listing()}`);
  process.exitCode = 2;
}
