// NDJSON is one JSON value a line, in UTF-8. Lines stay bytes until they are parsed, because a
// lenient decoder such as readline's would silently replace text in any other encoding.
import { isUtf8 } from "node:buffer";

export interface Line {
  number: number;
  bytes: Buffer;
}

/** Without a limit, a huge file that has no line breaks would be read into memory. */
const LONGEST_LINE_MB = 16;
const LINE_FEED = 10;

const ONE_ARRAY = "one JSON array, not NDJSON; convert it with jq -c '.[]'";
const textOf = (bytes: Buffer) => bytes.toString().trim(); // a CR and a byte-order mark count as white space

export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Line> {
  let number = 1;
  let pieces: Buffer[] = [];
  const opening = new Opening();

  for await (const chunk of chunks) {
    if (number === 1 && pieces.length === 0) checkFormat(chunk);
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const last = chunk.subarray(start, end);
      const line = {
        number: number++,
        bytes: pieces.length ? Buffer.concat([...pieces, last]) : last,
      };
      if (opening.isOver) yield line;
      else yield* opening.admit(line);
      pieces = [];
    }
    pieces.push(chunk.subarray(start));
    if (pieces.reduce((sum, piece) => sum + piece.length, 0) > LONGEST_LINE_MB * 1e6) {
      const long = { number, bytes: Buffer.concat(pieces) };
      yield* opening.admit(long).filter((line) => line !== long);
      throw new Error(
        `line ${number} is over ${LONGEST_LINE_MB} MB; put each record on its own line`,
      );
    }
  }
  yield* opening.admit({ number, bytes: Buffer.concat(pieces) });
  if (opening.held) throw new Error(`it is ${ONE_ARRAY}`);
}

/** A first record that is an array may be the whole file, so it is held back until another comes. */
class Opening {
  isOver = false;
  held: Line | undefined;

  /** The lines that may go on. */
  admit(line: Line): Line[] {
    const text = textOf(line.bytes);
    if (text === "") return [];
    if (!this.isOver && !this.held && text.startsWith("[") && !text.includes("\r")) {
      if (!isJson(text)) throw new Error(`line ${line.number} begins ${ONE_ARRAY}`);
      this.held = line;
      return [];
    }
    const lines = this.held ? [this.held, line] : [line];
    [this.isOver, this.held] = [true, undefined];
    return lines;
  }
}

function isJson(text: string): boolean {
  try {
    return (JSON.parse(text), true);
  } catch {
    return false;
  }
}

/** JSON begins with an ASCII character, so a wide encoding shows even with no byte-order mark. */
function checkFormat(head: Buffer): void {
  const hex = head.toString("hex", 0, 4);
  if (hex.startsWith("1f8b")) throw new Error("it is compressed with gzip; unpack it first");
  if (/^(fffe0000|0000feff|(?!00)..000000|000000(?!00)..)/.test(hex)) {
    throw new Error("it is in UTF-32; save it as UTF-8");
  }
  if (/^(fffe|feff|(?!00)..00|00(?!00)..)/.test(hex)) {
    throw new Error("it is in UTF-16; save it as UTF-8");
  }
}

/** The line's JSON text, checked. It is empty for a blank line. */
export function parse({ number, bytes }: Line): string {
  if (!isUtf8(bytes)) throw new Error(`line ${number} is not UTF-8; save the file as UTF-8`);
  const json = textOf(bytes);
  try {
    if (json !== "") JSON.parse(json);
    return json;
  } catch (cause) {
    throw new Error(`line ${number} is not JSON: ${explain(json, cause as Error)}`, { cause });
  }
}

function explain(json: string, error: Error): string {
  if (json.includes("\r")) return "the lines end in CR alone; save the file with LF or CRLF";
  if (json === "{" || json === "[") return "each record must be on one line; try jq -c .";
  return error.message.replace(/\p{Cc}/gu, "?"); // it quotes the line, which could steer a terminal
}
