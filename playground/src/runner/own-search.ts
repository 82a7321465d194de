import { checkLinearizable, checkStage } from "gochan/fast-check";
import { explore, simulate, SimulationError, toHtml, type Trace } from "gochan/testing";
import { evaluate, type Module } from "../../../exercises/marker/evaluate.js";
import { paragraphs } from "../../../exercises/marker/paragraphs.js";
import type { Printer } from "../../../exercises/marker/printer.js";
import type { Response } from "./messages.js";
import { notesOfError, notesOfFailure } from "./notes.js";

/** Runs a program that starts its own search or simulation, as Node would, and draws its last run. */
export async function runOwnSearch(module: Module, printer: Printer): Promise<Response> {
  const calls: Promise<unknown>[] = [];
  let trace: Trace | undefined;
  const keep = (outcome: unknown) =>
    void (trace = (outcome as { trace?: Trace } | undefined)?.trace ?? trace);
  const watched =
    <A extends unknown[]>(run: (...args: A) => Promise<unknown>) =>
    (...args: A) => {
      const call = run(...args);
      calls.push(call.then(keep, keep));
      return call;
    };

  const [failure, printed] = await printer.during(async () => {
    const standIns = {
      explore: watched(explore),
      simulate: watched(simulate),
      checkLinearizable: watched(checkLinearizable),
      checkStage: watched(checkStage),
    };
    try {
      await evaluate(module, { console: printer.console }, standIns).finished;
      for (const call of calls) await call; // also those that the program did not await
    } catch (error) {
      return { error };
    }
  });
  const common = { entries: { names: [], chosen: "" }, picture: trace && toHtml(trace) };
  if (!failure) {
    const status = "Passed. This program runs its own simulations, so every button just runs it.";
    return { ...common, tone: "passed", status, output: printed, notes: [] };
  }
  const { error } = failure;
  const found = error instanceof SimulationError;
  return {
    ...common,
    tone: "failed",
    status: found ? `The program's own search found a bug: ${error.kind}.` : String(error),
    output: paragraphs(printed, found ? error.message : ""),
    notes: found ? notesOfFailure(error) : notesOfError(error),
  };
}
