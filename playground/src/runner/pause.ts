// For a person who makes the choices, one at a time.

import type { About, Options } from "../../../src/testing/simulator/core/choices.js";
import type { Task } from "../../../src/testing/simulator/core/run-queue.js";
import type { Schedule } from "../../../src/testing/simulator/core/schedule.js";
import { Runner, type RunOptions } from "../../../src/testing/simulator/runner.js";
import { simulating, type Simulation } from "../../../src/testing/simulator/simulation.js";
import { seal, type Trace } from "../../../src/trace/trace.js";

/** A choice that is waiting to be made. Option `i` is taken by adding `i` to the schedule. */
export interface Pause {
  readonly about: About;
  readonly options: { goroutine: number; name: string; at?: string | undefined }[];
  /** What has happened so far. */
  readonly trace: Trace;
}

type Program = () => Promise<unknown>;

/** No run has this many choices in a row that are not worth asking about. */
const MOST_SKIPPED = 1000;
const MOST_OPTIONS = 100;

type Listener = (run: Simulation, count: number, about: About, options: Options) => void;

/** Follows `schedule`, and ends the run at the choice that has the position `end`. */
function runUntil(
  program: Program,
  schedule: Schedule,
  end: number,
  options: RunOptions,
  onEnd?: Listener,
) {
  let run: Simulation;
  let position = 0;
  const runner = new Runner(() => ((run = simulating()!), program()), options);
  function pick(count: number, about: About, tasks: Options): number {
    if (about === "seed") return 0;
    if (position === end) {
      onEnd?.(run, count, about, tasks);
      run.fail({ kind: "error", summary: "the run was paused" });
    }
    return (schedule[position++] ?? 0) % count;
  }
  return runner.session(() => runner.run({ pick, isAudited: true }, "landmarks"));
}

/** The schedule that makes a person's `picks`, with a 0 for each choice that is not worth asking about. */
export async function scheduleOf(
  program: Program,
  picks: readonly number[],
  options: RunOptions,
): Promise<Schedule> {
  const schedule: number[] = [];
  for (const pick of [...picks, undefined]) {
    const end = schedule.length + MOST_SKIPPED;
    const { widths } = (await runUntil(program, schedule, end, options)).choices;
    while (widths[schedule.length] === 1) schedule.push(0);
    if (pick !== undefined) schedule.push(pick);
  }
  return schedule;
}

/**
 * Replays `schedule`, and describes the next choice. Undefined if the run ends without one.
 * @param onPause Is called at the choice. The program may run on a little after that.
 */
export async function pauseAfter(
  program: Program,
  schedule: Schedule,
  options: RunOptions,
  onPause: () => void,
): Promise<Pause | undefined> {
  let pause: Pause | undefined;
  await runUntil(program, schedule, schedule.length, options, (run, count, about, tasks) => {
    const [goroutine, at] = [run.context.goroutine.id, run.context.here()?.place];
    const option = (index: number) =>
      about === "task"
        ? describe(tasks.option(index))
        : { goroutine, name: nameOf(about, index), at };
    pause = {
      about,
      options: Array.from({ length: Math.min(count, MOST_OPTIONS) }, (_, index) => option(index)),
      trace: seal({ events: [...run.recorder.events], failure: undefined, stuck: false }),
    };
    onPause();
  });
  return pause;
}

function describe({ kind, goroutine, site }: Task): Pause["options"][number] {
  const name = kind === "lapse" ? "time passes" : kind === "alarm" ? "a timer" : goroutine.name;
  return { goroutine: goroutine.id, name, at: site?.place };
}

const ANSWERS: Partial<Record<About, string[]>> = {
  fake: ["it ends at once", "it takes some time"],
  effect: ["at once", "later"],
  reply: ["at once", "later"],
  failure: ["it goes well", "it fails before its effect", "it takes effect, and its reply is lost"],
};

function nameOf(about: About, index: number): string {
  return about === "case" ? `ready case ${index + 1}` : (ANSWERS[about]?.[index] ?? String(index));
}
