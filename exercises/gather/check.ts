import { Chan, go } from "gochan";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anyDelay, listOf, oneOf } from "../marker/inputs.js";
import { expectTime, lull, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

const [odd, big] = [new Error("odd"), new Error("too big")];
const anyOutcome = () => oneOf<number | Error>(1, odd, 0, big, NaN);

type Step = number | Error | "close results" | "close errors";

function anySteps(): Step[] {
  const before = listOf(anyOutcome);
  return oneOf<() => Step[]>(
    () => [...before, "close results", ...listOf(() => oneOf(odd, big)), "close errors"],
    () => [...before, "close errors", ...listOf(() => oneOf(1, 0)), "close results"],
  )();
}

export default exercise<typeof Answer>({
  exports: "gather",
  rules: {
    "it waits until both channels have closed, and has everything from each": rule({
      small: [
        { steps: [odd, 0, "close results", "close errors"], stepEvery: 0 },
        { steps: [0, "close results", odd, "close errors"], stepEvery: 10 },
        { steps: [odd, "close errors", 0, "close results"], stepEvery: 10 },
      ],
      generate: () => ({ steps: anySteps(), stepEvery: anyDelay() }),
      async check({ gather }, { steps, stepEvery }) {
        const results = new Chan<number>(0, { name: "results" });
        const errors = new Chan<Error>(0, { name: "errors" });
        const elapsed = stopwatch();
        let open = 2;
        go(async function sender() {
          for (const step of steps) {
            if (stepEvery > 0) await lull(stepEvery);
            if (typeof step === "number") await results.send(step);
            else if (step instanceof Error) await errors.send(step);
            else {
              (step === "close results" ? results : errors).close();
              open--;
            }
          }
        });
        const all = await gather(results, errors);
        expectThat(open === 0, "gather resolved while a channel was still open");
        const numbers = steps.filter((step) => typeof step === "number");
        expectEqual("the results", all?.results, numbers);
        const failures = steps.filter((step) => step instanceof Error);
        expectEqual("the errors", all.errors, failures);
        expectTime("the two lists", elapsed(), steps.length * stepEvery);
      },
    }),
  },
});
