// For a person who makes the choices, one at a time.

import { seal, type Trace } from "../../trace/trace.js";
import { type Chooser, MOST_OPTIONS } from "./choices.js";
import type { Task } from "./run-queue.js";
import { Runner, type RunOptions } from "./runner.js";
import { following, type Schedule } from "./schedule.js";

/** A choice that is waiting to be made. Option `i` is taken by adding `i` to the schedule. */
export interface Pause {
  /** What runs next, which ready case of a select wins, whether a fake takes time, or something else. */
  readonly about: "task" | "case" | "fake" | "choice";
  readonly options: { goroutine: number; name: string; at?: string | undefined }[];
  /** What has happened so far. */
  readonly trace: Trace;
}

type Program = () => Promise<unknown>;

/** No run has this many choices in a row that are not worth asking about. */
const MOST_SKIPPED = 1000;

function runUntil(program: Program, schedule: Schedule, stopsAt: number, options: RunOptions) {
  const runner = new Runner(program, options);
  const chooser: Chooser = { ...following(schedule), stopsAt };
  return runner.session(() => runner.run(chooser, "landmarks"));
}

/** The schedule that makes a person's `picks`, with a 0 for each choice that is not worth asking about. */
export async function scheduleOf(
  program: Program,
  picks: readonly number[],
  options: RunOptions,
): Promise<Schedule> {
  const schedule: number[] = [];
  for (const pick of [...picks, undefined]) {
    const stopsAt = schedule.length + MOST_SKIPPED;
    const { widths } = (await runUntil(program, schedule, stopsAt, options)).choices;
    while (widths[schedule.length] === 1) schedule.push(0);
    if (pick !== undefined) schedule.push(pick);
  }
  return schedule;
}

/** Replays `schedule`, and describes the next choice. Undefined if the run ends without one. */
export async function pauseAfter(
  program: Program,
  schedule: Schedule,
  options: RunOptions,
): Promise<Pause | undefined> {
  const { choices, recorder } = await runUntil(program, schedule, schedule.length, options);
  if (!choices.isAbandoned) return undefined;
  const { about, count, goroutine, site, events, tasks } = choices.decisions.at(-1)!;
  const option = (index: number) =>
    about === "task"
      ? describe(tasks[index]!)
      : { goroutine: goroutine.id, name: nameOf(about, index), at: site?.place };
  return {
    about: about === "task" || about === "case" || about === "fake" ? about : "choice",
    options: Array.from({ length: Math.min(count, MOST_OPTIONS) }, (_, index) => option(index)),
    trace: seal({ events: recorder.events.slice(0, events), failure: undefined, stuck: false }),
  };
}

function describe({ kind, goroutine, site }: Task): Pause["options"][number] {
  const name = kind === "lapse" ? "time passes" : kind === "alarm" ? "a timer" : goroutine.name;
  return { goroutine: goroutine.id, name, at: site?.place };
}

function nameOf(about: string, index: number): string {
  if (about === "case") return `ready case ${index + 1}`;
  return about === "fake" ? ["it ends at once", "it takes some time"][index]! : String(index);
}
