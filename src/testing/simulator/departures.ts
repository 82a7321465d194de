// Where a failing schedule leaves one that passes.

import { shortPlace, laneName } from "../../trace/format-trace.js";
import type { Task } from "./run-queue.js";
import type { Chooser, Schedule } from "./schedule.js";

const MOST_SHOWN = 5;

/** What a task is, in a word or two. */
export function nameOf({ kind, goroutine }: Task): string {
  if (kind === "lapse") return "time passes";
  if (kind === "gather") return "more I/O finishes";
  if (kind === "alarm") return "a timer";
  return goroutine.name;
}

function describe(task: Task): string {
  const { kind, goroutine, site } = task;
  if (kind === "lapse" || kind === "gather" || kind === "alarm") return nameOf(task);
  const isCallback = ["timer", "immediate", "tick", "microtask"].includes(kind);
  const who = laneName(goroutine.id, goroutine.name) + (isCallback ? `'s ${kind}` : "");
  const place = shortPlace(site);
  return place ? `${who} (${place})` : who;
}

/** Follows a failing schedule, and notes where it departs from a passing one. */
export class Departures implements Chooser {
  private readonly lines: string[] = [];
  private count = 0;

  constructor(
    private readonly failing: Schedule,
    private readonly passing: Schedule,
  ) {}

  pick(...[count, about, simulation]: Parameters<Chooser["pick"]>): number {
    const position = simulation.choices.length;
    const choice = (this.failing[position] ?? 0) % count;
    const other = (this.passing[position] ?? 0) % count;
    // After its first departure, a run can be compared only with first come, first served.
    const isComparable = this.count === 0 || this.passing.length === 0;
    if (choice === other || !isComparable || about === "switches") return choice;
    if (++this.count > MOST_SHOWN) return choice;

    const { current, queue, recorder } = simulation;
    const who = laneName(current.id, current.name);
    const words = {
      task: () => {
        const first = queue.option(choice);
        const verb = first.kind === "lapse" || first.kind === "gather" ? "" : " runs";
        return `${describe(first)}${verb} ahead of ${describe(queue.option(other))}`;
      },
      case: () =>
        `${who} takes another ready case of its select (${shortPlace(simulation.here())})`,
      choice: () => `choose(${count}) gives ${who} ${choice}, not ${other}`,
      seed: () => "Math.random() gives other numbers",
    };
    this.lines.push(`  before step ${recorder.steps + 1}: ${words[about]()}`);
    return choice;
  }

  toString(): string {
    if (this.count === 0) return "";
    const more = this.count > MOST_SHOWN ? [`  and ${this.count - MOST_SHOWN} more`] : [];
    return ["It leaves a passing schedule here:", ...this.lines, ...more].join("\n");
  }
}
