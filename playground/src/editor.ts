import { isolateHistory, undo } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { syntaxHighlighting } from "@codemirror/language";
import { forEachDiagnostic, setDiagnosticsEffect } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import type { ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup, EditorView } from "codemirror";
import { LineMarks } from "./line-marks.js";
import type { Note } from "./runner/messages.js";

// The colours are the page's variables, so one theme serves light and dark.
const tint = (percent: number) => `color-mix(in srgb, var(--accent) ${percent}%, transparent)`;
const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "12.5px" },
  ".cm-gutters, .cm-panels": { background: "var(--panel)", color: "var(--soft)", border: "none" },
  ".cm-tooltip": { background: "var(--panel)", border: "1px solid var(--line)" },
  ".cm-activeLine": { background: "none" },
  ".cm-activeLineGutter": { background: tint(12) },
  ".cm-selectionBackground": { background: `${tint(30)} !important` },
  ".cm-cursor": { borderLeftColor: "var(--ink)" },
});

export interface EditorEvents {
  onEdit(code: string): void;
  onTypeErrors(errors: Note[]): void;
}

export class Editor {
  private readonly view: EditorView;
  private readonly notes = new LineMarks();
  private readonly step = new LineMarks();
  private readonly typesSlot = new Compartment();
  private types: Extension = [];

  constructor(
    parent: HTMLElement,
    private readonly events: EditorEvents,
  ) {
    this.view = new EditorView({ parent });
  }

  get code(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another program, with a history of its own. */
  open(doc: string): void {
    const extensions = [
      basicSetup, // leaves Tab alone, so the keyboard is never trapped here
      javascript({ typescript: true }),
      syntaxHighlighting(classHighlighter),
      theme,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => this.tell(update)),
      this.notes.field,
      this.step.field,
      this.typesSlot.of(this.types),
    ];
    this.view.setState(EditorState.create({ doc, extensions }));
    this.view.scrollDOM.scrollTop = 0;
  }

  /** Replaces the code as an edit, so that undo brings it back. */
  replace(code: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: code };
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  undo(): void {
    undo(this.view);
    this.view.focus();
  }

  useTypes(types: Extension): void {
    this.view.dispatch({ effects: this.typesSlot.reconfigure((this.types = types)) });
  }

  showNotes(notes: Note[], tone: string): void {
    const { doc } = this.view.state;
    this.view.dispatch({ effects: [this.notes.of(doc, notes, tone), this.step.of(doc, [], "")] });
    if (notes[0]) this.reveal(notes[0].line);
  }

  /** Highlights the line of the picture's step, and returns its text. */
  showStep(line: number | undefined): string | undefined {
    const { doc } = this.view.state;
    const known = line !== undefined && line >= 1 && line <= doc.lines;
    this.view.dispatch({ effects: this.step.of(doc, known ? [{ line, text: "" }] : [], "step") });
    if (!known) return undefined;
    this.reveal(line);
    return doc.line(line).text;
  }

  /** Only the editor scrolls. On a phone, moving the page would take the buttons out of sight. */
  private reveal(line: number): void {
    const { scrollDOM, state } = this.view;
    const { top, bottom } = this.view.lineBlockAt(
      state.doc.line(Math.min(line, state.doc.lines)).from,
    );
    const { scrollTop, clientHeight } = scrollDOM;
    if (top < scrollTop || bottom + 20 > scrollTop + clientHeight) {
      scrollDOM.scrollTop = top - clientHeight / 2;
    }
  }

  private tell({ docChanged, state, transactions }: ViewUpdate): void {
    if (docChanged) this.events.onEdit(this.code);
    const effects = transactions.flatMap(({ effects }) => effects);
    if (!effects.some((effect) => effect.is(setDiagnosticsEffect))) return;
    const errors: Note[] = [];
    forEachDiagnostic(state, ({ severity, message }, from) => {
      if (severity === "error") errors.push({ line: state.doc.lineAt(from).number, text: message });
    });
    this.events.onTypeErrors(errors);
  }
}
