import type { SimulateOptions } from "gochan/testing";
import { exercises } from "../../../exercises/index.js";
import { evaluate, type Module } from "../../../exercises/marker/evaluate.js";
import { CASE_OPTIONS, programsOf } from "../../../exercises/marker/mark.js";
import { Printer } from "../../../exercises/marker/printer.js";
import type { Program } from "../../../exercises/marker/search.js";
import { Actions } from "./actions.js";
import { compile } from "./compile.js";
import { refusal, type Request, type Response } from "./messages.js";
import { notesOfError } from "./notes.js";

const OPTIONS = ["lag", "grace", "leaks", "maxSteps", "switchAt"];

function exportedPrograms(module: Module, console: object): Map<string, Program> {
  const exports = evaluate(module, console);
  const names = Object.keys(exports).filter((name) => typeof exports[name] === "function");
  if (names.length === 0) {
    throw new Error("there is nothing to run: write export async function main() { … }");
  }
  return new Map(names.map((name) => [name, () => (evaluate(module, console)[name] as Program)()]));
}

/** A program may ask for some of the harness's options, as in `export const options = { lag: 50 }`. */
function exportedOptions(module: Module, console: object): SimulateOptions {
  const given = Object.entries(evaluate(module, console).options ?? {});
  return Object.fromEntries(given.filter(([name]) => OPTIONS.includes(name)));
}

async function respond({ action, code, exercise: name, entry, order }: Request): Promise<Response> {
  const [module, printer] = [compile(code), new Printer()];
  const exercise = name === undefined ? undefined : exercises.get(name);
  const programs = exercise
    ? programsOf(exercise, module, printer.console)
    : exportedPrograms(module, printer.console);
  const options = exercise ? CASE_OPTIONS : exportedOptions(module, printer.console);
  return new Actions(programs, entry, options, printer, exercise)[action](order);
}

// Go's `close(ch)` is an easy slip, and would end this worker without a word.
self.close = () => {
  throw new Error("close is not a function here: write ch.close()");
};

self.onmessage = async ({ data, ports: [port] }: MessageEvent<Request>) => {
  port!.postMessage(
    await respond(data).catch((error: unknown) => refusal(String(error), notesOfError(error))),
  );
};
