import { Chan, go, gosched } from "gochan";
import { explore, settle } from "gochan/testing";
import { expect, test } from "vitest";
import { outcome, recording, step } from "./interpret.js";

async function expectSameOutcomes(name, run) {
  for (const program of recording(name)) {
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
    const { complete } = await explore(main, { strategy: "exhaustive", leaks: "ignore" });
    expect([complete, [...seen].sort()], JSON.stringify(program)).toEqual([true, program.outcomes]);
  }
}

test("with operations in a fixed order, exhaustive search reaches exactly Go's outcomes", () =>
  expectSameOutcomes("sequential", async (goroutines, chans, logs) => {
    for (const [g, [op]] of goroutines.entries()) {
      step(op, chans, logs[g]);
      await settle();
    }
  }));

test("with goroutines that interleave, exhaustive search reaches exactly Go's outcomes", () =>
  expectSameOutcomes("concurrent", (goroutines, chans, logs) => {
    goroutines.forEach((ops, g) =>
      go(async () => {
        for (const op of ops) {
          if (!(await step(op, chans, logs[g]))) return;
          // Go can preempt anywhere. These two are synchronous here, and so are no switch points.
          if (op.op === "close" || op.op === "len") await gosched();
        }
      }),
    );
  }));
