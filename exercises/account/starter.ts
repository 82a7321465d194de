import { Mutex } from "gochan";

export interface Store {
  read(): Promise<number>;
  write(balance: number): Promise<void>;
}

export class Account {
  constructor(private store: Store) {}

  async withdraw(amount: number): Promise<boolean> {
    const balance = await this.store.read();
    if (balance < amount) return false;
    await this.store.write(balance - amount);
    return true;
  }
}
