import type { Mutex } from "gochan";

export interface Account {
  id: number;
  lock: Mutex;
}

export async function transfer(from: Account, to: Account, move: () => Promise<void>) {
  await from.lock.withLock(() => to.lock.withLock(move));
}
