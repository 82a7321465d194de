// For a person who makes the choices, one at a time.

import { seal, type Trace } from "../../trace/trace.js";
import { nameOf } from "./departures.js";
import { Runner, type RunOptions } from "./runner.js";
import { type Chooser, type Schedule } from "./schedule.js";

/** A choice that is waiting to be made. Option `i` is taken by adding `i` to the schedule. */
export interface Pause {
  /** What runs next, which ready case of a select wins, or something else. */
  readonly about: "task" | "case" | "choice";
  readonly options: { goroutine: number; name: string; at?: string }[];
  /** What has happened so far. */
  readonly trace: Trace;
}

const MOST_OPTIONS = 100;

/** Replays `schedule`, and describes the next choice. Undefined if the run ends without one. */
export async function pauseAfter(
  program: () => Promise<unknown>,
  schedule: Schedule,
  options: RunOptions,
): Promise<Pause | undefined> {
  let pause: Pause | undefined;
  const chooser: Chooser = {
    pick(count, about, simulation) {
      const position = simulation.choices.length;
      if (position !== schedule.length) return (schedule[position] ?? 0) % count;

      const { current, queue, recorder } = simulation;
      function option(index: number): Pause["options"][number] {
        if (about !== "task") return { goroutine: current.id, name: WORDS[about](index) };
        const task = queue.option(index);
        return { goroutine: task.goroutine.id, name: nameOf(task), at: task.site?.place };
      }
      const length = about === "seed" ? 1 : Math.min(count, MOST_OPTIONS);
      pause = {
        about: about === "task" || about === "case" ? about : "choice",
        options: Array.from({ length }, (_, index) => option(index)),
        trace: seal({ events: [...recorder.events], failure: undefined, stuck: false }),
      };
      simulation.failure ??= { kind: "error", summary: "paused" };
      return 0;
    },
  };
  const runner = new Runner(program, options);
  await runner.session(() => runner.run(chooser, "landmarks"));
  return pause;
}

const WORDS = {
  case: (index: number) => `ready case ${index + 1}`,
  choice: (index: number) => String(index),
  seed: () => "Math.random()",
  switches: (index: number) => (index === 0 ? "go straight on" : "let others run first"),
};
