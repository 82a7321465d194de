import { type Arbitrary, array, assert, asyncProperty, boolean, nat, record } from "fast-check";
import { checkCount, checkFunction, checkOption, wrong } from "../../runtime/arguments.js";
import { after } from "../../time/index.js";
import { Chan, type RecvChan, select, sendCase } from "../../chan/index.js";
import { go, gosched } from "../../runtime/index.js";
import { compareOutputs } from "./compare-outputs.js";
import { schedules } from "./schedules.js";
import { Runner, type RunOptions } from "../simulator/runner.js";
import { checkHost } from "../simulator/self-check.js";
import { simulate } from "../simulator/simulate.js";

/** A step of a pipeline. It closes its output when `input` closes, and gives up when `done` does. */
export type Stage<I, O> = (input: RecvChan<I>, done: RecvChan<void>) => RecvChan<O>;

/** Options of {@link checkStage}. */
export interface CheckStageOptions<I, O> extends Pick<RunOptions, "startAt" | "network"> {
  /** Generates one input value. */
  readonly values: Arbitrary<I>;
  /** What should come out, given all that goes in. */
  readonly expected: (inputs: I[]) => O[];
  /** Whether it must come out in that order. The default is false. */
  readonly ordered?: boolean | undefined;
  /** Runs for each of the two checks. */
  readonly numRuns?: number | undefined;
  readonly seed?: number | undefined;
}

/** Virtual time for a stage's sleeping goroutines to end, so that they do not count as leaks. */
const grace = 24 * 3_600_000;

/**
 * Checks a stage over random inputs, capacities and schedules: the expected values arrive exactly
 * once, the output closes, nothing is sent after a close, and nothing leaks. Then it closes `done` at
 * a random point, and checks that no value is repeated or invented and still nothing leaks.
 */
export async function checkStage<I, O>(
  stage: Stage<I, O>,
  options: CheckStageOptions<I, O>,
): Promise<void> {
  checkFunction("stage", stage);
  if (typeof options?.values?.generate !== "function") {
    throw wrong("options.values", "a fast-check arbitrary", options?.values);
  }
  const { values, expected, ordered = false, numRuns, seed, startAt, network } = options;
  checkFunction("options.expected", expected);
  checkOption("options.ordered", ordered, "boolean");
  if (numRuns !== undefined) checkCount("options.numRuns", numRuns, 1);

  const settings = { grace, startAt, network };
  new Runner(stage as () => unknown, settings); // checks them
  await checkHost(settings);

  const feed = record({ inputs: array(values), capacity: nat(3) });
  const stop = record({ afterValues: nat(6), afterYields: nat(6), keepsReading: boolean() });
  const parameters = {
    includeErrorInReport: true,
    ...(numRuns && { numRuns }),
    ...(seed !== undefined && { seed }),
  };

  await assert(
    asyncProperty(feed, schedules(), async (feed, schedule) => {
      const { value } = await simulate(() => runToEnd(stage, feed), { schedule, ...settings });
      const problem = compareOutputs(value, expected([...feed.inputs]), { ordered, whole: true });
      if (problem) throw new Error(problem);
    }),
    parameters,
  );

  await assert(
    asyncProperty(feed, stop, schedules(), async (feed, stop, schedule) => {
      const { value } = await simulate(() => runUntilDone(stage, feed, stop), {
        schedule,
        ...settings,
      });
      const problemFor = (count: number) =>
        compareOutputs(value, expected(feed.inputs.slice(0, count)), { ordered, whole: false });
      // A stage that batches or sums may rightly emit what a shorter input would have given.
      const problem = problemFor(feed.inputs.length);
      if (problem && feed.inputs.every((_, count) => problemFor(count))) {
        throw new Error(`after done closed, ${problem}`);
      }
    }),
    parameters,
  );
}

interface Feed<I> {
  inputs: I[];
  capacity: number;
}

function start<I, O>(stage: Stage<I, O>, { inputs, capacity }: Feed<I>): [RecvChan<O>, Chan] {
  const input = new Chan<I>(capacity, { name: "input" });
  const done = new Chan(0, { name: "done" });
  go(async function feeder() {
    for (const value of inputs) {
      const r = await select({ done, sent: sendCase(input, value) }, { priority: true });
      if (r.case === "done") break;
    }
    input.close();
  });
  const output = stage(input, done);
  if (!((output as unknown) instanceof Chan)) {
    throw wrong("what the stage returns", "a channel", output);
  }
  return [output, done];
}

async function runToEnd<I, O>(stage: Stage<I, O>, feed: Feed<I>): Promise<O[]> {
  const got: O[] = [];
  for await (const value of start(stage, feed)[0]) got.push(value);
  return got;
}

async function runUntilDone<I, O>(
  stage: Stage<I, O>,
  feed: Feed<I>,
  stop: { afterValues: number; afterYields: number; keepsReading: boolean },
): Promise<O[]> {
  const [output, done] = start(stage, feed);
  const got: O[] = [];
  async function read(timeout: RecvChan<number> | null): Promise<boolean> {
    const r = await select({ output, timeout });
    if (r.case === "output" && r.ok) got.push(r.value);
    return r.case === "output" && r.ok;
  }

  while (got.length < stop.afterValues && (await read(null)));
  for (let i = 0; i < stop.afterYields; i++) await gosched();
  done.close();
  // A reader may also walk away, and that is what strands a stage that ignores `done`.
  while (stop.keepsReading && (await read(after(grace))));
  return got;
}
