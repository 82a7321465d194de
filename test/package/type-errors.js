import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import currentTypeScript from "../../node_modules/typescript/lib/typescript.js";
import { entriesFor } from "./entries.js";

const USE = `
  import { Chan, select, sendCase, type SendChan } from "gochan";
  import { simulate } from "gochan/testing";
  import { ThreadPool } from "gochan/threads";
  export const ch = new Chan<number>();
  export const value: Promise<number | undefined> = select({ ch }).then((r) => r.value);
  export const run = simulate(() => new ThreadPool<number, string>("x").run(1));
  // @ts-expect-error the value must fit the channel
  sendCase(ch, "text");
  // @ts-expect-error variance survives the build
  export const wider: SendChan<number | string> = new Chan<number>();
  // @ts-expect-error internals do not
  new Chan().sendq;`;

const QUEUE = `
  import { QueuePool } from "gochan/bullmq";
  export const result: Promise<string> = new QueuePool<number, string>("q", { connection: { port: 1 } }).run(1);
  // @ts-expect-error a connection is not a string
  new QueuePool("q", { connection: "redis" });`;

const MIXED = `
  import type { Chan } from "gochan";
  import { ch } from "./use.cjs";
  export const same: Chan<number> = ch;`;

/** Checks every entry, and a use of them from both kinds of module, as installed in `project`. */
export function typeErrors(project, settings, ts) {
  const entries = entriesFor(project);
  const imports = entries.map((entry, i) => `export * as e${i} from "${entry}";`);
  const queue = entries.includes("gochan/bullmq") ? [QUEUE] : [];
  const use = [USE, ...queue, ...imports].join("\n");
  const files = { "use.cts": use, "use.mts": use, "mixed.mts": MIXED };
  return errorsIn(files, project, settings, ts).map(({ text }) => text);
}

/** Compiles `files`, which maps names to their text, in a new folder of `project`. */
export function errorsIn(files, project, settings, ts = currentTypeScript) {
  const dir = mkdtempSync(join(project, "types-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);

  const json = { strict: true, target: "es2018", types: [], ...settings };
  const { options, errors } = ts.convertCompilerOptionsFromJson(json, dir);
  const roots = Object.keys(files).filter((name) => name.endsWith("ts"));
  const program = ts.createProgram(
    roots.map((name) => join(dir, name)),
    options,
  );
  // Other packages' types have needs of their own.
  const ours = program
    .getSourceFiles()
    .filter(({ fileName }) => !/node_modules\/(?!gochan\/)/.test(fileName));
  return [...errors, ...ours.flatMap((file) => ts.getPreEmitDiagnostics(program, file))].map(
    ({ file, code, messageText }) => ({
      code,
      text: `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
    }),
  );
}
