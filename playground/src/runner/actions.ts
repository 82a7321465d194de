// What each of the page's buttons does.

import { simulate, type SimulateOptions, SimulationError, toHtml } from "gochan/testing";
import type { Case } from "../../../exercises/marker/cases.js";
import { feedback } from "../../../exercises/marker/feedback.js";
import { mark } from "../../../exercises/marker/mark.js";
import { paragraphs } from "../../../exercises/marker/paragraphs.js";
import type { Printer } from "../../../exercises/marker/printer.js";
import {
  describeAssumptions,
  describeSearch,
  glance,
  type Program,
  prove,
} from "../../../exercises/marker/search.js";
import { pauseAfter, scheduleOf } from "./pause.js";
import { laneName } from "../../../src/trace/lane.js";
import { drawPage } from "../../../src/trace/viewer/page.js";
import { formatOrder, type Order } from "../order.js";
import { lineOf, type Response } from "./messages.js";
import { notesOfFailure } from "./notes.js";

const QUESTIONS: Record<string, string> = {
  task: "Who runs next?",
  case: "Several cases of a select are ready. Which wins?",
  fake: "A fake stands for I/O. Does this one take any time?",
  effect: "A fake has been called. When does it take effect?",
  reply: "When does that call's reply come?",
  failure: "This fake may fail. Does it?",
};

/** A report may advise one of the harness's options, and does not know how this page takes them. */
const optionsHint = (text: string) =>
  /\b(?:leaks:|(?:lag|grace|maxSteps)\b)/.test(text)
    ? "Here, a program sets such options by exporting them: export const options = { … };"
    : "";

/** The branches of a `Promise.all` are one goroutine, and can wait at one line. */
function toldApart(labels: string[]): string[] {
  return labels.map((label, i) => {
    const count = (among: string[]) => among.filter((other) => other === label).length;
    const all = count(labels);
    return all > 1 ? `${label} (${count(labels.slice(0, i + 1))} of ${all})` : label;
  });
}

export class Actions {
  constructor(
    private readonly programs: Map<string, Program>,
    private chosen: string,
    private readonly options: SimulateOptions,
    private readonly printer: Printer,
    private readonly cases?: readonly Case[],
  ) {
    if (!programs.has(chosen)) this.chosen = [...programs.keys()][0]!;
  }

  run(order: Order): Promise<Response> {
    return this.show(order);
  }

  async find({ seed }: Order): Promise<Response> {
    try {
      await glance(this.program, { ...this.options, seed });
      const search = await prove(this.program, { ...this.options, seed });
      const run = await this.show({});
      if (run.tone === "failed") return run;
      const status = `${search.complete ? "No bug" : "No bug found"}: ${describeSearch(search)}${search.assumes ? ", under the assumptions below" : ""}.`;
      const assumptions = describeAssumptions([search]);
      const output = paragraphs(run.output, assumptions, optionsHint(assumptions));
      return { ...run, status, output, ...(seed === undefined && { order: {} }) };
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      const order = { schedule: error.schedule };
      const status = `Found a bug: ${error.kind}, on schedule ${formatOrder(order)}.`;
      return { ...(await this.show(order, error)), status, order };
    }
  }

  async check(): Promise<Response> {
    const result = await mark(this.cases!);
    if (result.grade !== "wrong") {
      const { headline: status, details } = feedback(result);
      return { ...(await this.show({})), status, output: details, order: {}, grade: result.grade };
    }
    this.chosen = result.failed.name;
    const order = { schedule: result.error.schedule };
    return { ...(await this.show(order, result.error)), order };
  }

  /** Here the order's schedule holds only the choices that the learner has made. */
  async pause({ schedule: picks = [] }: Order): Promise<Response> {
    const schedule = await scheduleOf(this.program, picks, this.options);
    const [pause, output] = await this.printer.during(() =>
      pauseAfter(this.program, schedule, this.options, () => this.printer.stop()),
    );
    if (!pause) {
      const run = await this.show({ schedule });
      const status =
        run.tone === "failed"
          ? run.status.replace("Failed", "You caused a bug")
          : "No bug on that schedule. Undo a choice, or start again.";
      return { ...run, status, order: { schedule } };
    }
    const options = pause.options.map(({ goroutine, name, at }) => ({
      who: pause.about === "task" ? laneName({ goroutine, name }) : name,
      line: lineOf(at),
    }));
    return {
      tone: "paused",
      status: `Choice ${picks.length + 1}. ${QUESTIONS[pause.about] ?? "Which way does the run go?"}`,
      output,
      options: toldApart(options.map(({ who, line }) => (line ? `${who}, line ${line}` : who))),
      notes: options.flatMap(({ who, line }) => (line ? [{ line, text: who }] : [])),
      entries: this.entries,
      picture: drawPage(pause.trace, "The run so far"),
      order: { schedule },
    };
  }

  private get program(): Program {
    return this.programs.get(this.chosen)!;
  }

  private get entries() {
    return { names: [...this.programs.keys()], chosen: this.chosen };
  }

  private explain(error: SimulationError): { headline: string; details: string } {
    const failed = this.cases?.find(({ name }) => name === this.chosen);
    if (failed) return feedback({ grade: "wrong", failed, error });
    const details = paragraphs(error.message, optionsHint(error.message));
    return { headline: `Failed: ${error.kind}.`, details };
  }

  /** One run, with what it prints. A search's own report of it says more, and so is preferred. */
  private async show(order: Order, found?: SimulationError): Promise<Response> {
    const [run, printed] = await this.printer.during(() =>
      simulate(this.program, { ...this.options, ...order }).catch((error: unknown) => {
        if (error instanceof SimulationError) return error;
        throw error;
      }),
    );
    const outcome = found ?? run;
    const common = { entries: this.entries, picture: toHtml(outcome.trace) };
    if (outcome instanceof SimulationError) {
      const { headline: status, details } = this.explain(outcome);
      const output = paragraphs(printed, details);
      const notes = notesOfFailure(outcome);
      return { ...common, tone: "failed", status, output, notes, failure: outcome.kind };
    }
    const status = this.cases
      ? "This case passed on one schedule. Check tries many more, and every case."
      : `Finished after ${outcome.elapsed} ms of virtual time.`;
    return { ...common, tone: "passed", status, output: printed, notes: [] };
  }
}
