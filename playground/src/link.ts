// A link's fragment is `link=FORMAT.DATA`. DATA is `Shared` as JSON, compressed with zlib and written
// in base64url. zlib's checksum catches a link that was cut short or mangled.
//
// Formats 1 to 3 hold the same fields. They differ in the simulator that gave the seed or schedule
// its meaning, so a change to what schedules mean calls for a new format.

import { parseOrder } from "./order.js";

export interface Shared {
  code: string;
  /** The function or case to run. */
  entry: string;
  /** A seed, a schedule or nothing, as `parseOrder` reads it. */
  order: string;
  exercise?: string | undefined;
}

/** The format that is written. Every earlier one is read too. */
export const FORMAT = 3;
const MOST_BYTES = 500_000;

export const isLink = (fragment: string) => fragment.startsWith("link=");

export async function encodeLink(shared: Shared, format = FORMAT): Promise<string> {
  const json = new Blob([JSON.stringify(shared)]);
  if (json.size > MOST_BYTES) throw new Error("This program is too long for a link.");
  const bytes = await readAll(json.stream().pipeThrough(new CompressionStream("deflate")));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `link=${format}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Rejects with a message for the reader. */
export async function decodeLink(fragment: string): Promise<Shared & { format: number }> {
  const [, digits = FORMAT, data = ""] = /^link=(\d{1,6})\.(.*)$/.exec(fragment) ?? [];
  const format = Number(digits);
  if (format > FORMAT) {
    throw new Error(
      `This link is in format ${format}, and this playground reads up to format ${FORMAT}. Open it in a newer one.`,
    );
  }
  const shared = await unpack(data).catch(() => undefined);
  if (format > 0 && isShared(shared)) return { ...shared, format };
  throw new Error("This link is damaged. It may have been cut short when it was copied.");
}

async function unpack(data: string): Promise<unknown> {
  const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  const bytes = await readAll(packed.stream().pipeThrough(new DecompressionStream("deflate")));
  return JSON.parse(new TextDecoder().decode(bytes));
}

/** A short link can unpack to gigabytes, so this gives up at the limit. */
async function readAll(stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const bytes = new Uint8Array(MOST_BYTES);
  const reader = stream.getReader();
  for (let size = 0; ;) {
    const { done, value } = await reader.read();
    if (done) return bytes.subarray(0, size);
    bytes.set(value, size); // throws if it does not fit
    size += value.length;
  }
}

function isShared(value: unknown): value is Shared {
  const { code, entry, order, exercise = "" } = Object(value) as Record<string, unknown>;
  return (
    [code, entry, order, exercise].every((field) => typeof field === "string") &&
    parseOrder(order as string) !== undefined
  );
}
