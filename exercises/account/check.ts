import { sleep, WaitGroup } from "gochan";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anySize, listOf, oneOf } from "../marker/inputs.js";
import { Calls, pause } from "../marker/time.js";
import type * as Answer from "./solution.js";

const OPENING = 100;
const down = new Error("the store is down");

class Store implements Answer.Store {
  balance = OPENING;
  failures = 0;
  readonly calls = new Calls("the store");
  private readonly asked = { read: 0, write: 0 };

  /** @param failing Such as "read 1", for the first read. */
  constructor(
    private readonly takes: number,
    public failing: string[],
  ) {}

  read(): Promise<number> {
    const { balance } = this;
    return this.serve("read", () => balance);
  }

  write(balance: number): Promise<void> {
    return this.serve("write", () => void (this.balance = balance));
  }

  private serve<T>(kind: "read" | "write", reply: () => T): Promise<T> {
    const fails = this.failing.includes(`${kind} ${++this.asked[kind]}`);
    return this.calls.count(async () => {
      await pause(this.takes);
      if (!fails) return reply();
      this.failures++;
      throw down;
    });
  }
}

export default exercise<typeof Answer>({
  exports: "Account",
  rules: {
    "from a balance of 100, each call pays out, refuses or fails as if it were alone": rule({
      small: [
        { amounts: [100, 100], arriveEvery: 0, storeTakes: 0, failing: [] },
        { amounts: [30, 30], arriveEvery: 0, storeTakes: 0, failing: [] },
        { amounts: [10, 500], arriveEvery: 7, storeTakes: 10, failing: ["write 1"] },
        { amounts: [10, 10], arriveEvery: 7, storeTakes: 10, failing: ["read 1"] },
      ],
      generate: () => ({
        amounts: listOf(() => oneOf<number>(30, 100, 0, 70, 1, 101), 1 + anySize(5)),
        arriveEvery: oneOf(0, 7, 15),
        storeTakes: oneOf(0, 10),
        failing: listOf(() => `${oneOf("read", "write")} ${oneOf(1, 2, 3)}`, oneOf(0, 1, 2)),
      }),
      async check({ Account }, { amounts, arriveEvery, storeTakes, failing }) {
        const store = new Store(storeTakes, failing);
        const [account, customers] = [new Account(store), new WaitGroup({ name: "customers" })];
        let [paid, rejections] = [0, 0];
        for (const amount of amounts) {
          customers.go(async function customer() {
            let allowed;
            try {
              allowed = await account.withdraw(amount);
            } catch (error) {
              if (error !== down) throw error;
              return void rejections++;
            }
            const what = `withdrawing ${amount} from ${store.balance}`;
            if (allowed === true) paid += amount;
            else expectEqual(what, allowed, amount <= store.balance);
            const complaint = `${paid} was paid out, and the store still has ${store.balance}`;
            expectThat(paid + store.balance <= OPENING, complaint);
          });
          if (arriveEvery > 0) await sleep(arriveEvery);
        }
        await customers.wait();
        store.calls.expectNoneRunning("every withdrawal had settled");
        expectThat(paid <= OPENING, `${paid} was paid out, from a balance of ${OPENING}`);
        expectEqual("the balance", store.balance, OPENING - paid);
        expectEqual("the number of calls that reject", rejections, store.failures);
        await store.calls.expectNoMore("every withdrawal had settled");

        Object.assign(store, { balance: 500, failing: [] });
        expectEqual("withdrawing 500 after a deposit", await account.withdraw(500), true);
      },
    }),
  },
});
