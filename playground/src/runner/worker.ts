import { exercises } from "../../../exercises/index.js";
import { casesOf } from "../../../exercises/marker/cases.js";
import { CASE_OPTIONS } from "../../../exercises/marker/mark.js";
import { Printer } from "../../../exercises/marker/printer.js";
import { claimBundle } from "../../../src/trace/stack.js";
import { Actions } from "./actions.js";
import { compile } from "./compile.js";
import { refusal, type Request, type Response } from "./messages.js";
import { notesOfError } from "./notes.js";
import { runOwnSearch } from "./own-search.js";
import { survey } from "./survey.js";

// The learner's code is evaluated under a name of its own.
claimBundle();

async function respond({ action, code, exercise: name, entry, order }: Request): Promise<Response> {
  const [module, printer] = [compile(code), new Printer()];
  const exercise = name === undefined ? undefined : exercises.get(name);
  if (exercise) {
    const cases = casesOf(exercise, module, printer.console);
    const programs = new Map(cases.map(({ name, program }) => [name, program]));
    return new Actions(programs, entry, CASE_OPTIONS, printer, cases)[action](order);
  }
  const found = await survey(module, printer.console);
  if (!found) return runOwnSearch(module, printer);
  return new Actions(found.programs, entry, found.options, printer)[action](order);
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
