// The editor, its buttons, and what they show.

import { Editor } from "./editor.js";
import { button, page } from "./elements.js";
import { formatOrder, type Order, parseOrder } from "./order.js";
import { Picture } from "./picture.js";
import { clearVerdict, judgePrediction } from "./prediction.js";
import { type Note, refusal, type Request, type Response } from "./runner/messages.js";
import { Sandbox } from "./runner/sandbox.js";
import type { Stop } from "./stop.js";

const BUSY = { run: "Running…", find: "Searching…", check: "Checking…", pause: "Running…" };

const NOT_RUN = {
  lesson: "Not run yet.",
  saved: "Not run yet.",
  gallery: "Not run yet.",
  puzzle: "Not run yet. Make your prediction first.",
  exercise: "Not checked yet.",
  link: "This program came from a link, and has not run.",
};

/** After this long, the page suggests that a run may never end. */
const LONG_MS = 10_000;
const MOST_LINES = 5000;

export interface WorkbenchEvents {
  onEdit(stop: Stop, code: string): void;
  /** A run has ended, and may have changed the schedule. */
  onResult(): void;
  onPass(stop: Stop, grade: "proved" | "sampled"): void;
}

export class Workbench {
  readonly editor = new Editor(page.editor, {
    onEdit: (code) => this.edited(code),
    onTypeErrors: showTypeErrors,
  });
  private readonly sandbox = new Sandbox();
  private readonly picture = new Picture(page.picture, (line) => this.showStep(line));
  /** The code that the picture's line numbers belong to. */
  private ran: string | undefined;
  private last: Request["action"] = "run";
  private reminder: ReturnType<typeof setTimeout> | undefined;
  stop!: Stop;

  constructor(private readonly events: WorkbenchEvents) {}

  open(stop: Stop, code: string): void {
    this.stop = stop;
    this.ran = undefined;
    this.sandbox.stop();
    this.editor.open(code);
    const isExercise = stop.exercise !== undefined;
    page.check.hidden = !isExercise;
    page.find.hidden = isExercise;
    page.run.classList.toggle("primary", !isExercise);
    page.entryLabel.textContent = isExercise ? "Case" : "Function";
    page.entry.replaceChildren(...(stop.entry ? [new Option(stop.entry)] : []));
    page.order.value = formatOrder(stop.order ?? {});
    page.linkRow.hidden = true;
    this.offerSharedCode(code);
    if (page.types.className) showTypeErrors(undefined);
    this.show({ tone: "paused", status: NOT_RUN[stop.kind], output: "", notes: [] });
    if (stop.kind === "lesson") this.start("run");
  }

  get hasRun(): boolean {
    return this.ran !== undefined;
  }

  start(
    action: Request["action"],
    order = action === "check" ? {} : parseOrder(page.order.value),
  ): void {
    if (!order) {
      this.sandbox.stop();
      return this.show(refusal("Give a seed such as 7, a schedule such as [1, 0], or nothing."));
    }
    const [stop, code] = [this.stop, this.editor.code];
    const request = { action, code, exercise: stop.exercise, entry: page.entry.value, order };
    this.sandbox.start(request, (response) => {
      this.ran = code;
      this.show(response);
      if (code === stop.code) judgePrediction(response);
      if (stop.kind === "puzzle") page.output.scrollIntoView({ block: "nearest" });
      this.events.onResult();
      if (action === "pause") this.offer(order, response);
      if (action === "check" && response.grade) this.events.onPass(stop, response.grade);
    });
    this.last = action;
    page.stop.disabled = false;
    if (action !== "pause") page.choices.replaceChildren();
    Object.assign(page.status, { textContent: BUSY[action], className: "" });
    clearTimeout(this.reminder);
    this.reminder = setTimeout(() => {
      if (!this.sandbox.busy) return;
      page.status.textContent = `This is taking long. If a loop never ends, press Stop. ${BUSY[action]}`;
    }, LONG_MS);
  }

  reset(): void {
    if (this.editor.code === this.stop.code) return;
    this.editor.replace(this.stop.code);
    page.order.value = formatOrder(this.stop.order ?? {});
    this.show({ tone: "paused", status: "Reset.", output: "", notes: [] });
    page.choices.append(button("Bring my code back", () => this.editor.undo()));
  }

  halt(): void {
    if (!this.sandbox.busy) return;
    this.sandbox.stop();
    this.show(refusal("Stopped."));
  }

  private show({ tone, status, output, notes, entries, picture, order }: Response): void {
    const { activeElement } = document;
    if (activeElement === page.stop || page.choices.contains(activeElement)) {
      (this.last === "pause" ? page.play : page.run).focus({ preventScroll: true });
    }
    page.stop.disabled = true;
    page.choices.replaceChildren();
    Object.assign(page.status, { textContent: status, className: tone });
    page.output.replaceChildren(...output.split(/(?<=\n)/, MOST_LINES).map(outputLine));
    page.output.scrollTop = 0;
    page.stepLine.textContent = "";
    this.picture.show(picture);
    this.editor.showNotes(this.ran === this.editor.code ? notes : [], tone);
    if (order) page.order.value = formatOrder(order);
    if (entries) {
      page.entry.replaceChildren(...entries.names.map((name) => new Option(name)));
      page.entry.value = entries.chosen;
    }
    page.entry.parentElement!.hidden = page.entry.length < 2;
  }

  /** "Be the scheduler": each choice runs the program again, with one more choice made. */
  private offer({ schedule = [] }: Order, { options = [], order }: Response): void {
    const go = (schedule: readonly number[]) => () => {
      if (!this.sandbox.busy) this.start("pause", { schedule });
    };
    const choices = options.map((text, i) => button(text, go([...schedule, i])));
    for (const choice of choices) choice.className = "choice";
    // The options come in the order of a queue, in which a goroutine would keep changing places.
    choices.sort((a, b) => a.textContent.localeCompare(b.textContent, "en", { numeric: true }));
    if (schedule.length > 0) choices.push(button("Undo", go(schedule.slice(0, -1))));
    if (options.length > 0) {
      choices.push(button("Run to the end", () => this.start("run", order)));
    }
    page.choices.replaceChildren(...choices);
    if (document.activeElement === page.play) choices[0]?.focus();
  }

  private offerSharedCode(code: string): void {
    page.edited.hidden = this.stop.kind !== "link" || code === this.stop.code;
  }

  private showStep(line: number | undefined): void {
    const text = this.editor.showStep(this.ran === this.editor.code ? line : undefined);
    page.stepLine.textContent = text === undefined ? "" : `${line}  ${text.trim()}`;
  }

  /** The choices on offer, and any mark, were about the code as it was. */
  private edited(code: string): void {
    this.events.onEdit(this.stop, code);
    this.offerSharedCode(code);
    clearVerdict();
    page.choices.replaceChildren();
    page.linkRow.hidden = true;
    if (this.sandbox.busy) this.halt();
    page.status.classList.add("stale");
  }
}

/** A report's sentences wrap. Its numbered steps are columns, and scroll. */
function outputLine(textContent: string): HTMLElement {
  const className = /^ +\d+ {2}/.test(textContent)
    ? "columns"
    : /^ /.test(textContent)
      ? "indented"
      : "";
  return Object.assign(document.createElement("div"), { textContent, className });
}

function showTypeErrors(errors: Note[] | undefined): void {
  const [first, ...others] = errors ?? [];
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  page.types.className = first ? "failed" : "fine";
  if (first) page.types.textContent = `Type error on line ${first.line}: ${first.text}${more}`;
  else page.types.textContent = errors ? "No type errors." : "Checking types…";
}
