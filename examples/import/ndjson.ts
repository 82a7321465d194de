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

export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Line> {
  let number = 1;
  let pieces: Buffer[] = [];

  for await (const chunk of chunks) {
    if (number === 1 && pieces.length === 0) checkFormat(chunk);
    let start = 0;
    for (let end; (end = chunk.indexOf(LINE_FEED, start)) >= 0; start = end + 1) {
      const last = chunk.subarray(start, end);
      yield { number: number++, bytes: pieces.length ? Buffer.concat([...pieces, last]) : last };
      pieces = [];
    }
    pieces.push(chunk.subarray(start));
    if (pieces.reduce((sum, piece) => sum + piece.length, 0) > LONGEST_LINE_MB * 1e6) {
      throw new Error(
        `line ${number} is over ${LONGEST_LINE_MB} MB; put each record on its own line`,
      );
    }
  }
  yield { number, bytes: Buffer.concat(pieces) };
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
  const json = bytes.toString().trim(); // a CR and a byte-order mark count as white space
  try {
    if (json !== "") JSON.parse(json);
    return json;
  } catch (cause) {
    throw new Error(`line ${number} is not JSON: ${explain(json, cause as Error)}`, { cause });
  }
}

function explain(json: string, error: Error): string {
  if (json.includes("\r")) return "the lines end in CR alone; save the file with LF or CRLF";
  if (json === "{") return "each record must be on one line; try jq -c .";
  if (json === "[") return "each record must be on one line, in no array; try jq -c '.[]'";
  return error.message.replace(/\p{Cc}/gu, "?"); // it quotes the line, which could steer a terminal
}
