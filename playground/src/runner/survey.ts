// Finds out what a program that is no exercise offers to run.

import { simulate, type SimulateOptions } from "gochan/testing";
import { evaluate, type Exports, type Module } from "../../../exercises/marker/evaluate.js";
import type { Program } from "../../../exercises/marker/search.js";

/** A program may ask for these, as in `export const options = { lag: 50 }`. */
const OPTIONS = ["lag", "grace", "leaks", "maxSteps", "switchAt", "startAt"];

/**
 * Each exported function is a program, which runs after the top level. With none, the top level is.
 * Resolves to nothing if the top level starts a simulation itself, since those cannot be nested.
 */
export async function survey(
  module: Module,
  console: object,
): Promise<{ programs: Map<string, Program>; options: SimulateOptions } | undefined> {
  // It awaits nothing needlessly: in a browser, that would take a place in every schedule.
  const programOf = (name?: string) => () => {
    const { exports, finished } = evaluate(module, { console });
    const run = () => (name && (exports[name] as Program)()) as Promise<unknown>;
    return finished ? finished.then(run) : run();
  };

  let exports: Exports = {};
  let searches = false;
  const notice = () => ((searches = true), new Promise(() => {}));
  // The top level may await, so only running it tells what it exports. A failure is shown later.
  await simulate(async () => {
    const standIns = {
      simulate: notice,
      explore: notice,
      checkLinearizable: notice,
      checkStage: notice,
    };
    const evaluation = evaluate(module, { console }, standIns);
    exports = evaluation.exports;
    await evaluation.finished;
  }).catch(() => {});
  if (searches) return undefined;

  const names = Object.keys(exports).filter((name) => typeof exports[name] === "function");
  const given = Object.entries(exports.options ?? {});
  return {
    programs: new Map(
      names.length > 0
        ? names.map((name) => [name, programOf(name)])
        : [["the top level", programOf()]],
    ),
    options: Object.fromEntries(given.filter(([name]) => OPTIONS.includes(name))),
  };
}
