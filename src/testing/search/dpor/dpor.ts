// Dynamic partial-order reduction (Flanagan and Godefroid, POPL 2005), with source sets and sleep sets
// (Abdulla and others, POPL 2014).
//
// Swapping two neighbouring steps that commute changes nothing, so one run stands for all the
// schedules that such swaps lead to. The search is depth first, and after each run it does three things:
//
// 1. Descend: note the run's new nodes, and which tasks sleep at each. A task sleeps if it was tried
//    at an earlier node and commutes with every step since, so that running it would show nothing new.
// 2. Reverse: for each race, make sure that the node of its earlier step will try the other order.
// 3. Backtrack: go to the deepest node that has something left to try.

import type { Assumption } from "../../assumptions.js";
import type { Chooser } from "../../simulator/core/choices.js";
import type { Schedule } from "../../simulator/core/schedule.js";
import type { Path, Strategy } from "../strategy.js";
import { Footprints, type Step } from "./footprints.js";
import { add, conflict, type Footprint } from "./independence.js";
import { resolveOperations } from "./operations.js";
import { racesOf } from "./races.js";

/** Finding races is quadratic. In a longer run than this, every option is tried instead. */
const MOST_STEPS = 3000;
/** Putting a task off for longer than this could make a program that polls look like a livelock. */
const MOST_PUT_OFF = 100;

/** The point before one step of the present run. */
interface Node {
  readonly options: number[];
  readonly asleep: Map<number, Footprint>;
  /** Each task that has run here, with all that it has touched in any run. */
  readonly tried: Map<number, Footprint>;
  readonly toTry: Set<number>;
}

interface Plan {
  readonly prefix: Schedule;
  /** The tasks that slept where the prefix ends. They are run last. */
  readonly avoid: Set<number>;
}

export function* dpor(assumed: Set<Assumption>): Strategy {
  assumed.add("variables");
  const nodes: Node[] = [];
  let isFirst = true;
  for (let plan: Plan | undefined = { prefix: [], avoid: new Set() }; plan; isFirst = false) {
    // After the first run every undeclared fake is delayed. It is then a step, which may commute with others.
    const [footprints, fakes] = [new Footprints(), new Set<number>()];
    const { choices, widths } = yield chooserFor(plan, footprints, isFirst ? 0 : 1, fakes);
    if (fakes.size > 0) assumed.add("slowFakes");
    if (fakes.size > 0 && isFirst) continue;
    const path = { choices, widths: widths.map((width, at) => (fakes.has(at) ? 1 : width)) };
    const { steps } = footprints;
    const repeats = ({ options }: Node, i: number) => options.length === steps[i]?.options.length;
    if (!nodes.every(repeats)) return "diverged";

    const isLong = steps.length > MOST_STEPS;
    if (!isLong) resolveOperations(footprints);
    const fresh = descend(nodes, steps, isLong);
    if (!isLong) reverse(nodes, fresh);
    plan = backtrack(nodes, steps, fresh.length, path);
  }
  return "complete";
}

/** @param fakes Is given the positions at which a fake was met, and answered with `forFakes`. */
function chooserFor(
  plan: Plan,
  observer: Footprints,
  forFakes: number,
  fakes: Set<number>,
): Chooser {
  const { prefix, avoid } = plan;
  let made = 0;
  return {
    observer,
    isAudited: true,
    pick(count, about, options) {
      if (about === "seed") return 0;
      const position = made++;
      if (about === "fake") return (fakes.add(position), forFakes);
      if (position < prefix.length) return prefix[position]! % count;
      if (about !== "task" || position > prefix.length + MOST_PUT_OFF) return 0;
      for (let i = 0; i < count; i++) if (!avoid.has(options.option(i).id)) return i;
      return 0;
    },
  };
}

/** Returns the steps up to the first that ran a sleeping task. From there on, the run was a repeat. */
function descend(nodes: Node[], steps: Step[], triesAll: boolean): Step[] {
  for (const step of steps) {
    const { index, task, options } = step;
    const node = (nodes[index] ??= {
      options,
      asleep:
        index === 0 || triesAll
          ? new Map<number, Footprint>()
          : stillAsleep(nodes[index - 1]!, steps[index - 1]!),
      tried: new Map(),
      toTry: new Set(),
    });
    if (triesAll || step.isIrregular) for (const option of options) node.toTry.add(option);
    if (node.asleep.has(task)) {
      const awake = options.find((option) => !node.asleep.has(option));
      if (awake !== undefined) node.toTry.add(awake);
      return steps.slice(0, index);
    }

    const touched = node.tried.get(task) ?? (new Map() as Footprint);
    node.tried.set(task, touched);
    for (const [key, uses] of step.footprint) {
      if (typeof key === "string" || key < step.made) add(touched, key, uses); // not its own new subjects
    }
  }
  return steps;
}

function stillAsleep({ asleep, tried }: Node, step: Step): Map<number, Footprint> {
  const candidates = [...asleep, ...tried];
  return new Map(
    candidates.filter(
      ([task, touched]) => task !== step.task && !conflict(touched, step.footprint),
    ),
  );
}

function reverse(nodes: Node[], steps: Step[]): void {
  for (const { earlier, starters } of racesOf(steps)) {
    const { options, asleep, tried, toTry } = nodes[earlier.index]!;
    const tasks = starters.map(({ task }) => task).filter((task) => options.includes(task));
    if (tasks.some((task) => asleep.has(task) || tried.has(task) || toTry.has(task))) continue;
    for (const task of tasks.length > 0 ? tasks.slice(0, 1) : options) toTry.add(task);
  }
}

/** @param fresh How many of the steps were no repeat. */
function backtrack(
  nodes: Node[],
  steps: Step[],
  fresh: number,
  { choices, widths }: Path,
): Plan | undefined {
  for (let node; (node = nodes.at(-1)); nodes.pop()) {
    const { options, asleep, tried, toTry } = node;
    const { index, position } = steps[nodes.length - 1]!;
    const plan = (at: number, choice: number) => ({
      prefix: [...choices.slice(0, at), choice],
      avoid: new Set([...asleep.keys(), ...tried.keys()]),
    });

    // The choices within a step, such as a select's, are all tried.
    const first = position + (options.length > 1 ? 1 : 0);
    for (
      let at = (steps[index + 1]?.position ?? choices.length) - 1;
      index < fresh && at >= first;
      at--
    ) {
      if (choices[at]! + 1 < widths[at]!) return plan(at, choices[at]! + 1);
    }
    const next = [...toTry].find((task) => !asleep.has(task) && !tried.has(task));
    if (next !== undefined) return plan(position, options.indexOf(next));
  }
  return undefined;
}
