import { Chan } from "../chan/chan.js";

const LONGEST = 60;
const MOST_ITEMS = 4;

export function shorten(text: string, longest = LONGEST): string {
  if (text.length <= longest) return text;
  return `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Spells out control characters, so that a user's text cannot break a line or steer a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (c) =>
    c === "\n" ? "\\n" : `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The name that a user gave a goroutine, channel or lock, fit for a line of a report. */
export function plainName(name: string): string {
  return shorten(oneLine(String(name)));
}

/** A value as one short line. It calls no getter, and the depth limit also ends any cycle. */
export function preview(value: unknown): string {
  if (typeof value === "number" || value === undefined) return String(value);
  try {
    return shorten(oneLine(show(value, 2)));
  } catch {
    return "(unreadable)";
  }
}

export function describeThrown(thrown: unknown): string {
  const isError =
    thrown instanceof Error || Object.prototype.toString.call(thrown) === "[object Error]";
  return isError ? `${(thrown as Error).name}: ${(thrown as Error).message}` : preview(thrown);
}

function show(value: unknown, depth: number): string {
  if (typeof value === "string") return `"${shorten(value)}"`;
  if (typeof value === "function") return "function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Chan) return value.name ?? "chan";
  if (value instanceof Error) return `${value.name}: ${shorten(value.message)}`;
  if (value instanceof Date) return value.toJSON();

  const isArray = Array.isArray(value);
  const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (!isArray && tag !== "Object") return tag;
  if (depth === 0) return isArray ? "[…]" : "{…}";

  const keys = isArray
    ? [...Array(Math.min(value.length, MOST_ITEMS + 1)).keys()]
    : Object.keys(value);
  const items = keys.slice(0, MOST_ITEMS).map((key) => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    const text = property?.get ? "(getter)" : show(property?.value, depth - 1);
    return isArray ? text : `${shorten(String(key))}: ${text}`;
  });
  if (keys.length > MOST_ITEMS) items.push("…");
  return isArray ? `[${items.join(", ")}]` : `{${items.join(", ")}}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
