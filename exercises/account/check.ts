import { sleep, WaitGroup } from "gochan";
import { fake } from "gochan/testing";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anySize, listOf, oneOf } from "../marker/inputs.js";
import { Calls, withinMicrotasks } from "../marker/time.js";
import type * as Answer from "./solution.js";

const OPENING = 100;
const down = new Error("the store is down");

class Store implements Answer.Store {
  balance = OPENING;
  failures = 0;
  readonly calls = new Calls("the store");
  /** Is called as a write ends. */
  onWrite = () => {};
  private readonly asked = { read: 0, write: 0 };

  /** @param failing Such as "read 1", for the first read. */
  constructor(
    public takes: number,
    public failing: string[],
  ) {}

  read(): Promise<number> {
    return this.serve("read", () => this.balance);
  }

  write(balance: number): Promise<void> {
    return this.serve("write", () => ((this.balance = balance), this.onWrite()));
  }

  private serve<T>(kind: "read" | "write", reply: () => T): Promise<T> {
    const fails = this.failing.includes(`${kind} ${++this.asked[kind]}`);
    const effect = () => {
      if (!fails) return reply();
      this.failures++;
      throw down;
    };
    const { takes } = this;
    return this.calls.count(
      takes > 0
        ? () => sleep(takes).then(effect)
        : (fake(effect, { name: kind, upTo: 0 }) as () => Promise<T>),
    );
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

        Object.assign(store, { balance: 500, failing: [], takes: 1 });
        expectEqual("withdrawing 500 after a deposit", await account.withdraw(500), true);
      },
    }),

    "a call that begins just as another ends waits its turn too": rule({
      small: [{ amount: 50, waiting: 1 }],
      generate: () => ({ amount: oneOf(50, 30, 1), waiting: oneOf(1, 0, 2) }),
      async check({ Account }, { amount, waiting }) {
        const store = new Store(10, []);
        const account = new Account(store);
        const calls = Array.from({ length: 1 + waiting }, () => account.withdraw(amount));
        store.onWrite = () => {
          store.onWrite = () => {};
          withinMicrotasks(() => calls.push(account.withdraw(amount)));
        };
        await sleep(1000);
        const paid = amount * (await Promise.all(calls)).filter(Boolean).length;
        expectThat(paid <= OPENING, `${paid} was paid out, from a balance of ${OPENING}`);
        expectEqual("the balance", store.balance, OPENING - paid);
      },
    }),
  },
});
