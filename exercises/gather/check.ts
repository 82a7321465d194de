import { Chan, go } from "gochan";
import { settle } from "gochan/testing";
import { exercise } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import type * as Answer from "./solution.js";

const error = new Error("5 is odd");

/** Runs `gather` against a sender that sends 0 and `error`, and closes both channels. */
function against(send: (results: Chan<number>, errors: Chan<Error>) => Promise<void>) {
  return async ({ gather }: typeof Answer) => {
    const results = new Chan<number>(0, { name: "results" });
    const errors = new Chan<Error>(0, { name: "errors" });
    go(function sender() {
      return send(results, errors);
    });
    const all = await gather(results, errors);
    expectEqual("the results", all?.results, [0]);
    expectEqual("the errors", all.errors, [error]);
  };
}

export default exercise<typeof Answer>({
  exports: "gather",
  cases: {
    "an error comes before a result": against(async (results, errors) => {
      await errors.send(error);
      await results.send(0);
      results.close();
      errors.close();
    }),

    // `settle` never resolves beside a loop that spins on the closed channel.
    "results closes long before errors": against(async (results, errors) => {
      await results.send(0);
      results.close();
      await settle();
      await errors.send(error);
      errors.close();
    }),

    "errors closes long before results": against(async (results, errors) => {
      await errors.send(error);
      errors.close();
      await settle();
      await results.send(0);
      results.close();
    }),
  },
});
