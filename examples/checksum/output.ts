import type { Digest } from "./stages.js";

/** md5sum escapes a name that would break its line, and marks that line with a backslash. */
export function md5sumLine({ path, md5 }: Digest): Buffer {
  const name = path.toString("latin1"); // one character a byte, so that every byte survives
  const escaped = name.replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\r", "\\r");
  return Buffer.from(`${escaped === name ? "" : "\\"}${md5}  ${escaped}\n`, "latin1");
}

let shown = "";

/** Rewrites the last line of the terminal. The empty string erases it. */
export function showProgress(text: string): void {
  if (text !== shown) process.stderr.write(`\r\x1b[K${text}`);
  shown = text;
}
