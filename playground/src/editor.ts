import { javascript } from "@codemirror/lang-javascript";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import type { Problem } from "./messages.js";

// The colours are the page's variables, so one theme serves light and dark.
const highlighting = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.number, tags.bool, tags.null, tags.typeName], color: "var(--accent)" },
  { tag: tags.comment, color: "var(--soft)" },
]);
const tint = (percent: number) => `color-mix(in srgb, var(--accent) ${percent}%, transparent)`;
const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "13px" },
  ".cm-gutters, .cm-tooltip, .cm-panels": {
    background: "var(--panel)",
    color: "var(--soft)",
    border: "none",
  },
  ".cm-activeLine, .cm-activeLineGutter": { background: tint(8) },
  ".cm-selectionBackground": { background: `${tint(30)} !important` },
  ".cm-cursor": { borderLeftColor: "var(--ink)" },
});

const extensions = [
  basicSetup, // leaves Tab alone, so the keyboard is never trapped here
  javascript({ typescript: true }),
  syntaxHighlighting(highlighting),
  theme,
  lintGutter(),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "Program" }),
];

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement) {
    this.view = new EditorView({ parent });
  }

  get code(): string {
    return this.view.state.doc.toString();
  }

  set code(doc: string) {
    this.view.setState(EditorState.create({ doc, extensions }));
  }

  /** Underlines the problems, and scrolls to the first. */
  mark(problems: Problem[]): void {
    const { state } = this.view;
    const diagnostics = problems.map(({ line, column, message }): Diagnostic => {
      const { from, to, text } = state.doc.line(Math.min(line, state.doc.lines));
      const indent = Math.max(0, text.search(/\S/));
      const start =
        column !== undefined && column - 1 < text.length ? Math.max(column - 1, 0) : indent;
      return { from: from + start, to, severity: "error", message };
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
    if (!diagnostics[0]) return;
    // Only the editor scrolls. On a phone, moving the page would take the buttons out of sight.
    const { scrollDOM } = this.view;
    scrollDOM.scrollTop =
      this.view.lineBlockAt(diagnostics[0].from).top - scrollDOM.clientHeight / 2;
  }
}
