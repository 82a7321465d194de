import { Chan } from "gochan";
import { settle } from "gochan/testing";
import { doneChan, fed, filled, read } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectChan, expectEqual, expectShutDown } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "merge",
  without: ["merge"],
  cases: {
    async "a late reader gets both values, and then the close"({ merge }) {
      const out = merge([filled("a", [0]), filled("b", [1])], doneChan());
      await settle();
      expectEqual("the values", (await read(out)).sort(), [0, 1]);
    },

    async "with no inputs the output closes"({ merge }) {
      expectEqual("the values", await read(merge([], doneChan())), []);
    },

    async "a quiet input does not hold up the other"({ merge }) {
      const quiet = new Chan<number>(0, { name: "quiet" });
      const out = expectChan(merge([quiet, filled("busy", [1])], doneChan()));
      expectEqual("the first value", (await out.recv())[0], 1);
      await settle();
      expectEqual("a receive while an input is open", out.tryRecv(), undefined);
      quiet.close();
      expectEqual("the other values", await read(out), []);
    },

    async "the reader walks away"({ merge }) {
      const done = doneChan();
      const out = expectChan(merge([filled("a", [1]), filled("b", [2])], done));
      await out.recv();
      done.close();
      await settle();
      expectShutDown(out);
    },
  },
  largeCases: {
    async "three busy inputs each keep their order"({ merge }) {
      const names = ["a", "b", "c"];
      const valuesOf = (name: string) => [`${name}1`, `${name}2`, `${name}3`];
      const inputs = names.map((name) => fed(name, valuesOf(name)));
      const got = await read(merge(inputs, doneChan()));
      expectEqual("the values", [...got].sort(), names.flatMap(valuesOf));
      for (const name of names) {
        const own = got.filter((value) => value.startsWith(name));
        expectEqual(`the order of ${name}'s values`, own, valuesOf(name));
      }
    },
  },
});
