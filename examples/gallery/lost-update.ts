// An await between a read and a write loses an update.
import { Chan, gosched, Mutex, WaitGroup } from "gochan";

export async function buggy() {
  const audit = new Chan<number>(2, { name: "audit" });
  const wg = new WaitGroup({ name: "deposits" });
  let balance = 0;
  async function deposit() {
    const before = balance;
    await audit.send(before);
    balance = before + 10;
  }
  wg.go(deposit);
  await gosched();
  wg.go(deposit);
  await wg.wait();
  if (balance !== 20) throw new Error(`the balance is ${balance}`);
}

// A lock covers both.
export async function fixed() {
  const audit = new Chan<number>(2, { name: "audit" });
  const wg = new WaitGroup({ name: "deposits" });
  const mu = new Mutex({ name: "balance" });
  let balance = 0;
  async function deposit() {
    await mu.lock();
    const before = balance;
    await audit.send(before);
    balance = before + 10;
    mu.unlock();
  }
  wg.go(deposit);
  await gosched();
  wg.go(deposit);
  await wg.wait();
  if (balance !== 20) throw new Error(`the balance is ${balance}`);
}
