import { Chan, WaitGroup } from "gochan";
import { settle } from "gochan/testing";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anyDelay, anySize, listOf, oneOf } from "../marker/inputs.js";
import { expectTime, lull, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "greet",
  rules: {
    "each greeting arrives once, and greet returns when it has": rule({
      small: [
        { names: ["Ada"], readerDelay: 0 },
        { names: ["Ada"], readerDelay: 10 },
        { names: ["Ada", "Bo"], readerDelay: 0 },
      ],
      generate: () => ({
        names: listOf(() => oneOf("Ada", "Bo", "", "mary ann"), 1 + anySize(5)),
        readerDelay: anyDelay(),
      }),
      async check({ greet }, { names, readerDelay }) {
        const out = new Chan<string>(0, { name: "out" });
        const [greeters, elapsed] = [new WaitGroup({ name: "greeters" }), stopwatch()];
        const got: unknown[] = [];
        let [asked, returned] = [0, 0];
        for (const name of names) {
          greeters.go(async function greeter() {
            await greet(out, name);
            expectThat(++returned <= asked, "greet returned before anybody had received");
          });
        }
        while (asked < names.length) {
          await lull(readerDelay);
          asked++;
          got.push((await out.recv())[0]);
        }
        await greeters.wait();
        expectEqual("the greetings", got.sort(), names.map((name) => `hello, ${name}`).sort());
        expectTime("the return of greet", elapsed(), names.length * readerDelay);
        await settle();
        const extra = out.tryRecv();
        expectThat(!extra, extra?.[1] ? "one value too many was sent" : "the channel was closed");
      },
    }),
  },
});
