import { Chan, go, gosched } from "gochan";
import { explore, settle } from "gochan/testing";
import { expect, test } from "vitest";
import { outcome, recording, step } from "./interpret.js";

/** Exhaustive search is slow, so it takes every program only when THOROUGH is set, as it is in CI. */
async function expectSameOutcomes(name, strategy, run) {
  const stride = strategy === "exhaustive" && !process.env.THOROUGH ? 75 : 1;
  for (const program of recording(name).filter((_, i) => i % stride === 0)) {
    const seen = new Set();
    async function main() {
      const logs = program.goroutines.map(() => []);
      await run(
        program.goroutines,
        program.caps.map((cap) => new Chan(cap)),
        logs,
      );
      await settle();
      seen.add(outcome(logs));
    }
    const { complete } = await explore(main, { strategy, leaks: "ignore", switchAt: "operations" });
    expect([complete, [...seen].sort()], JSON.stringify(program)).toEqual([true, program.outcomes]);
  }
}

const each = test.each(["exhaustive", "dpor"]);

each("with operations in a fixed order, %s search reaches exactly Go's outcomes", (strategy) =>
  expectSameOutcomes("sequential", strategy, async (goroutines, chans, logs) => {
    for (const [g, [op]] of goroutines.entries()) {
      step(op, chans, logs[g]);
      await settle();
    }
  }),
);

each("with goroutines that interleave, %s search reaches exactly Go's outcomes", (strategy) =>
  expectSameOutcomes("concurrent", strategy, (goroutines, chans, logs) => {
    goroutines.forEach((ops, g) =>
      go(async () => {
        for (const op of ops) {
          if (!(await step(op, chans, logs[g]))) return;
          // Go can preempt anywhere. These two are synchronous here, and so are no switch points.
          if (op.op === "close" || op.op === "len") await gosched();
        }
      }),
    );
  }),
);
