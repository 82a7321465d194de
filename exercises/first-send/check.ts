import { Chan, go } from "gochan";
import { settle } from "gochan/testing";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "greet",
  cases: {
    async "the greeting arrives"({ greet }) {
      const out = new Chan<string>(0, { name: "out" });
      go(function greeter() {
        return greet(out, "Ada");
      });
      expectEqual("the greeting", (await out.recv())[0], "hello, Ada");
    },

    async "greet waits for a late receiver"({ greet }) {
      const out = new Chan<string>(0, { name: "out" });
      let returned = false;
      go(async function greeter() {
        await greet(out, "Ada");
        returned = true;
      });
      await settle();
      expectThat(!returned, "greet returned before anybody had received");
      await out.recv();
    },

    async "two greeters share the channel"({ greet }) {
      const out = new Chan<string>(0, { name: "out" });
      go(function greeter() {
        return greet(out, "Ada");
      });
      go(function greeter() {
        return greet(out, "Bo");
      });
      const got = [(await out.recv())[0], (await out.recv())[0]];
      expectEqual("the greetings", got.sort(), ["hello, Ada", "hello, Bo"]);
    },
  },
});
