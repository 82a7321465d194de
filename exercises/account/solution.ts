import { Mutex } from "gochan";

export interface Store {
  read(): Promise<number>;
  write(balance: number): Promise<void>;
}

export class Account {
  private lock = new Mutex({ name: "account" });

  constructor(private store: Store) {}

  withdraw(amount: number): Promise<boolean> {
    return this.lock.withLock(async () => {
      const balance = await this.store.read();
      if (balance < amount) return false;
      await this.store.write(balance - amount);
      return true;
    });
  }
}
