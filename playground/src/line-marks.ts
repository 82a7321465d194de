import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Note } from "./runner/messages.js";

/** A layer of tinted lines, each with some words at its end. It lasts until the code is edited. */
export class LineMarks {
  private readonly set = StateEffect.define<DecorationSet>();

  readonly field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, { effects, docChanged }) =>
      effects.find((effect) => effect.is(this.set))?.value ??
      (docChanged ? Decoration.none : marks),
    provide: (field) => EditorView.decorations.from(field),
  });

  /** The effect that replaces the layer's marks. */
  of(doc: Text, notes: Note[], className: string): StateEffect<DecorationSet> {
    const texts = new Map<number, string[]>();
    for (const { line, text } of notes) {
      const { from } = doc.line(Math.max(1, Math.min(line, doc.lines)));
      texts.set(from, [...(texts.get(from) ?? []), text]);
    }
    const marks = [...texts].map(([from, all]) => {
      const note = all.join(", ");
      const attributes: Record<string, string> = note ? { "data-note": note } : {};
      return Decoration.line({ class: className, attributes }).range(from);
    });
    return this.set.of(Decoration.set(marks, true));
  }
}
