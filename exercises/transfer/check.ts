import { Mutex, now, sleep, WaitGroup } from "gochan";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import type * as Answer from "./solution.js";

/** Makes a transfer between each pair of ids, all at once. Each move takes 10 ms. */
function between(pairs: [from: number, to: number][], total: number) {
  return async ({ transfer }: typeof Answer) => {
    const accounts = [0, 1, 2, 3].map((id) => ({ id, lock: new Mutex({ name: `account ${id}` }) }));
    const [tellers, began] = [new WaitGroup({ name: "tellers" }), now()];
    let [moves, unguarded] = [0, false];
    for (const [from, to] of pairs) {
      const both = [accounts[from]!, accounts[to]!] as const;
      async function move() {
        await sleep(10);
        unguarded ||= both.some(({ lock }) => lock.tryLock() && (lock.unlock(), true));
        moves++;
      }
      tellers.go(function teller() {
        return transfer(...both, move);
      });
    }
    await tellers.wait();
    expectEqual("the number of moves finished", moves, pairs.length);
    expectThat(!unguarded, "a move ran without both locks");
    expectEqual("the time taken", now() - began, total);
  };
}

export default exercise<typeof Answer>({
  exports: "transfer",
  cases: {
    "two transfers go opposite ways": between(
      [
        [0, 1],
        [1, 0],
      ],
      20,
    ),
    "unrelated transfers overlap": between(
      [
        [0, 1],
        [3, 2],
      ],
      10,
    ),
  },
  largeCases: {
    "three transfers go round a circle": between(
      [
        [0, 1],
        [1, 2],
        [2, 0],
      ],
      30,
    ),
  },
});
