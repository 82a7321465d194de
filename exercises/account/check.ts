import { gosched, WaitGroup } from "gochan";
import { exercise } from "../marker/exercise.js";
import { expectEqual, rejectionOf } from "../marker/expect.js";
import type * as Answer from "./solution.js";

class Store implements Answer.Store {
  balance = 100;
  down = false;

  async read(): Promise<number> {
    return this.balance;
  }

  async write(balance: number): Promise<void> {
    await gosched(); // a write lands some time after it is asked for
    if (this.down) throw new Error("the store is down");
    this.balance = balance;
  }
}

function together(amounts: number[], allowed: number, left: number) {
  return async ({ Account }: typeof Answer) => {
    const store = new Store();
    const account = new Account(store);
    const customers = new WaitGroup({ name: "customers" });
    let paid = 0;
    for (const amount of amounts) {
      customers.go(async function customer() {
        if (await account.withdraw(amount)) paid++;
      });
    }
    await customers.wait();
    expectEqual("the number of withdrawals allowed", paid, allowed);
    expectEqual("the balance", store.balance, left);
  };
}

export default exercise<typeof Answer>({
  exports: "Account",
  cases: {
    "two withdrawals of 100 from 100 pay out once": together([100, 100], 1, 0),
    "two withdrawals of 30 both count": together([30, 30], 2, 40),

    async "the account works after a refusal and a failure"({ Account }) {
      const store = new Store();
      const account = new Account(store);
      expectEqual("withdrawing 500", await account.withdraw(500), false);
      store.down = true;
      await rejectionOf("withdraw, while the store is down,", account.withdraw(10));
      store.down = false;
      expectEqual("withdrawing 10", await account.withdraw(10), true);
      expectEqual("the balance", store.balance, 90);
    },
  },
  largeCases: {
    "four withdrawals of 30 pay out three times": together([30, 30, 30, 30], 3, 10),
  },
});
