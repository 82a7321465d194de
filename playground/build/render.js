// The lessons' Markdown as HTML. It is only ever the project's own text.
import { posix } from "node:path";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import { parser } from "@lezer/javascript";
import { Marked } from "marked";

const escape = (text) => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
const span = (text, classes) =>
  classes ? `<span class="${classes}">${escape(text)}</span>` : escape(text);

function highlight(code, language) {
  if (language === "diff") {
    const line = (text) => span(text, text.startsWith("+") ? "tok-inserted" : "tok-deleted");
    return code.split("\n").map(line).join("\n");
  }
  if (language !== "ts") return escape(code);
  let html = "";
  const tree = parser.configure({ dialect: "ts" }).parse(code);
  const put = (text, classes) => (html += span(text, classes));
  highlightCode(code, tree, classHighlighter, put, () => put("\n"));
  return html;
}

/** @param firstStops The stop at which each lesson's file begins. */
export function render(markdown, firstStops = new Map()) {
  const renderer = {
    code: ({ text, lang = "" }) =>
      `<pre tabindex="0"><code>${highlight(text, lang.split(" ")[0])}</code></pre>\n`,

    // The rest of the repository does not travel with the page, so a link there gives its path.
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      if (firstStops.has(href)) return `<a href="#${firstStops.get(href)}">${text}</a>`;
      const path = posix.join("docs/lessons", href.replace(/#.*/, ""));
      return `${text} <span class="path">(${escape(path)})</span>`;
    },
  };
  return new Marked({ renderer }).parse(markdown);
}
