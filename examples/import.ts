// Read an NDJSON FILE of any size, give each record an id, and print the rows in batches.
//
// Each record is printed as it was written, with a hash of that text as its id. Progress is shown if
// stderr is a terminal. It accepts a byte-order mark, CRLF, blank lines and a last line with no
// newline, and refuses a file that is one JSON array. At a line that is not JSON, not UTF-8 or over
// 16 MB it names the line and exits with 1, having printed exactly the rows before it. It exits with
// 130 on Ctrl-C, and 141 if its pipe closes.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { addAbortSignal } from "node:stream";
import { background, notifyContext, pipe, Ticker } from "gochan";
import { showProgress } from "./checksum/output.js";
import { linesOf, parse } from "./import/ndjson.js";

const USAGE = `usage: npm start --silent -- import FILE

Reads NDJSON, which has one JSON value on each line, and prints each record with an id.
With - as FILE, it reads standard input.`;

const [file, ...extra] = process.argv.slice(2);
if (file === "--help" || file === "-h") {
  console.log(USAGE);
  process.exit(0);
}
if (file === undefined || extra.length > 0) {
  console.error(USAGE);
  process.exit(2);
}

const [ctx, stopListening] = notifyContext(background(), "SIGINT");
const input = addAbortSignal(ctx.signal, file === "-" ? process.stdin : createReadStream(file));
const redraw = process.stderr.isTTY ? new Ticker(100).c : null;
let written = 0;

/** The record's own text goes into the row, since `JSON.parse` would round a long number. */
function toRow(json: string): Buffer {
  const id = createHash("sha256").update(json).digest("hex").slice(0, 16);
  return Buffer.from(`{"id":"${id}","record":${json}}\n`);
}

async function write(rows: Buffer[]): Promise<void> {
  if (process.stdout.isTTY) showProgress("");
  await new Promise<void>((resolve, reject) => {
    process.stdout.write(Buffer.concat(rows), (error) => (error ? reject(error) : resolve()));
  });
  written += rows.length;
  if (redraw?.tryRecv()) showProgress(`${written} rows, ${Math.round(input.bytesRead / 1e6)} MB`);
}
process.stdout.on("error", () => {}); // the write that failed reports it

let problem = "";
try {
  // If a line is bad, exactly the rows before it are written.
  await pipe(ctx, linesOf(input))
    .map(parse)
    .filter((json) => json !== "")
    .map(toRow)
    .batch(100, { within: 100 })
    .forEach(write);
} catch (error) {
  // A shell reports a program ended by a signal as 128 plus its number: 2 is SIGINT, 13 is SIGPIPE.
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  process.exitCode = ctx.err() ? 130 : code === "EPIPE" ? 141 : 1;
  const reason = (code && /^\w+: ([^,]+)/.exec(message)?.[1]) ?? message;
  const place = syscall === "write" ? "the output" : file === "-" ? "standard input" : file;
  if (process.exitCode === 1) problem = `${place}: ${reason}`;
}
stopListening();

showProgress("");
if (process.exitCode !== 141) console.error(`${written} ${written === 1 ? "row" : "rows"} written`);
if (problem) console.error(`import: ${problem}`);
