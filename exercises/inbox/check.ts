import { go, gosched } from "gochan";
import { settle } from "gochan/testing";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "Inbox",
  cases: {
    async "a message wakes the sleeping reader"({ Inbox }) {
      const inbox = new Inbox();
      let idled = false;
      go(async function writer() {
        await settle();
        inbox.put("a");
      });
      expectEqual("the message", await inbox.take(async () => void (idled = true)), "a");
      expectThat(idled, "take did not call onIdle");
    },

    async "a message comes at any moment"({ Inbox }) {
      const inbox = new Inbox();
      go(async function writer() {
        await gosched();
        inbox.put("a");
      });
      expectEqual("the message", await inbox.take(gosched), "a");
    },

    async "two messages are there already, and a third comes later"({ Inbox }) {
      const inbox = new Inbox();
      inbox.put("a");
      inbox.put("b");
      go(async function writer() {
        await settle();
        inbox.put("c");
      });
      for (const message of ["a", "b", "c"]) {
        expectEqual("the next message", await inbox.take(gosched), message);
      }
    },

    async "nobody ever reads"({ Inbox }) {
      const inbox = new Inbox();
      for (const message of ["a", "b", "c"]) inbox.put(message); // a send left blocked is a leak
    },
  },
});
