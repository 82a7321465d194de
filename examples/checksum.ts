// The MD5 of every file under DIR, as `find DIR -type f -exec md5sum {} +` prints them.
//
// They come in any order, and progress is shown if stderr is a terminal. It exits with 1 after
// reporting anything unreadable, 130 on Ctrl-C, and 141 if its pipe closes.
import { once } from "node:events";
import { Chan, merge, select, Ticker } from "gochan";
import { digester, walk } from "./checksum/stages.js";
import { md5sumLine, showProgress } from "./checksum/output.js";

const WORKERS = 8;

const [dir, ...extra] = process.argv.slice(2);
if (dir === undefined || extra.length > 0) {
  console.error("usage: npm start --silent -- checksum DIR");
  process.exit(2);
}

const done = new Chan();
let stopped = false;
function stop(exitCode: number): void {
  if (stopped) return;
  stopped = true;
  process.exitCode = exitCode;
  done.close();
}

// A shell reports a program ended by a signal as 128 plus its number: 2 is SIGINT, 13 is SIGPIPE.
process.on("SIGINT", () => stop(130));
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE" && !stopped) console.error(`checksum: ${error.message}`);
  stop(error.code === "EPIPE" ? 141 : 1);
});

// One walker fans out to a few digesters, and they fan in again.
const [paths, walkErrors] = walk(Buffer.from(dir), done);
const digesters = Array.from({ length: WORKERS }, () => digester(paths, done));
const outcomes = merge([walkErrors, ...digesters], done);

const redraw = process.stderr.isTTY ? new Ticker(100).c : null;
let files = 0;

for (;;) {
  const r = await select({ done, redraw, outcome: outcomes }, { priority: true });
  if (r.case === "redraw") {
    showProgress(`${files} files`);
    continue;
  }
  if (r.case === "done" || !r.ok) break;

  if (r.value instanceof Error) {
    showProgress("");
    console.error(`checksum: ${r.value.message}`);
    process.exitCode = 1;
    continue;
  }
  files++;
  if (process.stdout.isTTY) showProgress("");
  if (!process.stdout.write(md5sumLine(r.value))) {
    await once(process.stdout, "drain").catch(() => {}); // the listener above deals with errors
  }
}
showProgress("");
