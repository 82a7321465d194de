import { go, WaitGroup } from "gochan";
import { settle } from "gochan/testing";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anySize, AWKWARD, listOf, oneOf } from "../marker/inputs.js";
import { pause, withinMicrotasks } from "../marker/time.js";
import type * as Answer from "./solution.js";

type Call = "send" | "recv" | "close";

/** What the nth send sends, counting from 0. */
const valueOf = (n: number) => (n < AWKWARD.length ? AWKWARD[n] : n);
const count = (calls: Call[], kind: Call) => calls.filter((call) => call === kind).length;

/** How each call stands once all have been made. It follows from counting alone. */
function expectedOf(calls: Call[], capacity: number): unknown[] {
  const closed = calls.includes("close");
  const whileOpen = closed ? calls.slice(0, calls.indexOf("close")) : calls;
  const accepted = Math.min(count(whileOpen, "send"), count(whileOpen, "recv") + capacity);
  return calls.map((call, i) => {
    const n = count(calls.slice(0, i), call);
    if (call === "close") return n === 0 ? "done" : "thrown";
    if (n < accepted) return call === "send" ? "done" : [valueOf(n), true];
    if (!closed) return "waiting";
    return call === "send" ? "rejected" : [undefined, false];
  });
}

/** Makes the calls, and compares after each one, or if `together`, only after the last. */
async function play(ch: Answer.MyChan<unknown>, capacity: number, calls: Call[], together = false) {
  const outcomes: unknown[] = [];
  for (const [i, call] of calls.entries()) {
    const note = (outcome: unknown) => void (outcomes[i] = outcome);
    const rejected = () => note("rejected");
    note("waiting");
    try {
      const value = valueOf(count(calls.slice(0, i), "send"));
      if (call === "send") ch.send(value).then(() => note("done"), rejected);
      else if (call === "recv") ch.recv().then(note, rejected);
      else note((ch.close(), "done"));
    } catch {
      note("thrown");
    }
    if (together && i < calls.length - 1) continue;
    await settle();
    for (const [n, expected] of expectedOf(calls.slice(0, i + 1), capacity).entries()) {
      expectEqual(`after call ${i + 1}, call ${n + 1} (a ${calls[n]})`, outcomes[n], expected);
    }
  }
}

const anyTraffic = (most: number) => listOf(() => oneOf<Call>("send", "recv"), anySize(most));

export default exercise<typeof Answer>({
  exports: "MyChan",
  without: ["Chan"],
  rules: {
    "each call waits, resolves or fails as the task says": rule({
      small: [
        { capacity: 0, calls: ["send", "recv", "recv", "recv", "send", "close"] },
        { capacity: 1, calls: ["send", "send", "send", "recv", "recv", "recv", "close"] },
        { capacity: 1, calls: ["send", "send", "close", "recv", "send", "recv", "close"] },
      ],
      generate: () => ({
        capacity: anySize(5),
        calls: [
          ...anyTraffic(20),
          "close",
          ...listOf(() => oneOf<Call>("recv", "send", "recv", "close"), anySize(7)),
        ] as Call[],
      }),
      check: ({ MyChan }, { capacity, calls }) => play(new MyChan(capacity), capacity, calls),
    }),

    "calls that are made with no await between them are served in order too": rule({
      small: [{ capacity: 1, calls: ["send", "send", "recv"] }],
      generate: () => ({ capacity: anySize(3), calls: anyTraffic(12) }),
      async check({ MyChan }, { capacity, calls }) {
        const ch = new MyChan(capacity);
        await play(ch, capacity, calls, true);
        ch.close();
      },
    }),

    "a close that comes just after a send loses no value of a receiver that was waiting": rule({
      small: [{ capacity: 0 }, { capacity: 1 }],
      generate: () => ({ capacity: anySize(3) }),
      async check({ MyChan }, { capacity }) {
        const ch = new MyChan<string>(capacity);
        const received = ch.recv();
        await settle();
        const isSent = ch.send("x").then(
          () => true,
          () => false,
        );
        if (oneOf(true, false)) ch.close();
        else withinMicrotasks(() => ch.close());
        expectEqual(
          "what a recv gives",
          await received,
          (await isSent) ? ["x", true] : [undefined, false],
        );
      },
    }),

    "when sends race a close, each value is received once or its send fails": rule({
      small: [{ capacity: 0, senders: 1, receivers: 1 }],
      generate: () => ({ capacity: anySize(2), senders: anySize(5), receivers: oneOf(1, 2, 3) }),
      async check({ MyChan }, { capacity, senders, receivers }) {
        const [ch, all] = [new MyChan<number>(capacity), new WaitGroup({ name: "all" })];
        const [sent, got]: [number[], number[]] = [[], []];
        for (let n = 0; n < senders; n++) {
          all.go(async function sender() {
            await ch.send(n).then(
              () => sent.push(n),
              () => {},
            );
          });
        }
        for (let n = 0; n < receivers; n++) {
          all.go(async function receiver() {
            for (let r; (r = await ch.recv())[1];) {
              expectThat(got.push(r[0]) <= senders, "more values were received than were sent");
            }
          });
        }
        go(async function closer() {
          if (senders > 1) await pause(0);
          ch.close();
        });
        await all.wait();
        expectEqual("the values received", got.sort(), sent.sort());
      },
    }),
  },
});
