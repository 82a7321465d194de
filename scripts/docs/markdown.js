import { readdirSync, readFileSync } from "node:fs";

/** The pages that are written by hand, as paths from the root. docs/api is typedoc's. */
export function pages() {
  const docs = readdirSync("docs", { recursive: true }).filter((path) =>
    /^(?!api).*\.md$/.test(path),
  );
  return ["README.md", ...docs.sort().map((path) => `docs/${path}`)];
}

/** The API reference, whose `ts` blocks are the examples in the source's TSDoc. */
export const apiPages = () => readdirSync("docs/api").map((file) => `docs/api/${file}`);

/** Every fenced block, with the block that follows it if only a comment lies between. */
export function codeBlocks(language, within = [...pages(), ...apiPages()]) {
  return within.flatMap((page) => {
    const text = readFileSync(page, "utf8");
    const blocks = [...text.matchAll(/^```(\w+)(.*)\n([^]*?)^```$/gm)];
    return blocks.flatMap((match, i) => {
      if (match[1] !== language) return [];
      const next = blocks[i + 1];
      const adjoins = next && text.slice(match.index + match[0].length, next.index).trim() === "";
      const line = text.slice(0, match.index).split("\n").length;
      const prints = adjoins && next[1] === "text" ? next[3] : undefined;
      return { place: `${page}:${line}`, info: match[2].trim(), code: match[3], prints };
    });
  });
}

export const fence = (info, text) => `\`\`\`${info}\n${text.trimEnd()}\n\`\`\``;

export function table([head, ...rows]) {
  return [head, head.map(() => "-"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}
