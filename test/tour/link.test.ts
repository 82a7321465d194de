import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { decodeLink, encodeLink } from "../../playground/src/link.js";
import { formatOrder, parseOrder } from "../../playground/src/order.js";

const shared = {
  code: 'console.log("é 🐹 </script>")\n',
  entry: "main",
  order: "[1, 0]",
  exercise: "merge",
};
const linkOf = (json, format = 1) => `link=${format}.${deflateSync(json).toString("base64url")}`;

test("a link carries its program, and is safe in a URL", async () => {
  const link = await encodeLink(shared);
  expect(link).toMatch(/^link=3\.[\w-]+$/);
  expect(await decodeLink(link)).toEqual({ ...shared, format: 3 });
});

test.each([1, 2])("format %i is zlib and base64url over JSON", async (format) => {
  expect(await decodeLink(linkOf(JSON.stringify(shared), format))).toEqual({ ...shared, format });
});

test("a link that is cut short anywhere is called damaged", async () => {
  const link = await encodeLink(shared);
  for (let length = "link=".length; length < link.length; length++) {
    await expect(decodeLink(link.slice(0, length)), String(length)).rejects.toThrow(/damaged/);
  }
});

test.each([
  ["no object", "null"],
  ["code that is no text", JSON.stringify({ ...shared, code: 5 })],
  ["a schedule that is none", JSON.stringify({ ...shared, order: "[-1]" })],
  ["too much", JSON.stringify({ ...shared, code: " ".repeat(600_000) })],
])("a link that holds %s is called damaged", async (_, json) => {
  await expect(decodeLink(linkOf(json))).rejects.toThrow(/damaged/);
});

test("another format, and a program too long to share, are refused as such", async () => {
  await expect(decodeLink("link=4.abc")).rejects.toThrow(/format 4/);
  await expect(encodeLink({ ...shared, code: " ".repeat(600_000) })).rejects.toThrow(/too long/);
});

test("the schedule field takes a seed, a schedule or nothing", () => {
  for (const text of ["", "0", "7", "[]", "[1, 0, 12]"]) {
    expect(formatOrder(parseOrder(text))).toBe(text);
  }
  for (const text of ["x", "-1", "1.5", "1, 2", "[1,]", "[1 2]", "[1"]) {
    expect(parseOrder(text), text).toBeUndefined();
  }
});
