// Writes dist/. With --serve, also serves it on loopback (PORT chooses the port).
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build, context } from "esbuild";

const here = (...parts) => join(import.meta.dirname, ...parts);
const common = {
  bundle: true,
  format: "iife",
  target: "es2022",
  minifyWhitespace: true,
};

const programs = ["lessons", "gallery"].flatMap((group) =>
  readdirSync(here("../examples", group))
    .sort()
    .map((file) => ({
      group,
      name: file.replace(/\.ts$/, ""),
      code: readFileSync(here("../examples", group, file), "utf8"),
    })),
);

// The worker travels as text inside the page's script, so that dist/ also works from a file: URL.
// Names are not minified, because a trace calls a goroutine by its function's name.
const worker = await build({ ...common, entryPoints: [here("src/worker.ts")], write: false });
const page = {
  ...common,
  minify: true,
  entryPoints: [here("src/main.ts"), here("src/style.css")],
  outdir: here("dist"),
  define: {
    PROGRAMS: JSON.stringify(programs),
    WORKER_CODE: JSON.stringify(worker.outputFiles[0].text),
  },
};

mkdirSync(here("dist"), { recursive: true });
copyFileSync(here("src/index.html"), here("dist/index.html"));
await build(page);

if (process.argv.includes("--serve")) {
  const server = await context(page);
  const port = process.env.PORT ? { port: Number(process.env.PORT) } : {};
  const served = await server.serve({ host: "127.0.0.1", servedir: here("dist"), ...port });
  console.log(`The playground is at http://127.0.0.1:${served.port}/`);
} else {
  console.log("Wrote playground/dist/");
}
