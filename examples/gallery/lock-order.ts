// Two goroutines take two locks in opposite orders.
import { gosched, Mutex, WaitGroup } from "gochan";

export async function buggy() {
  const current = new Mutex({ name: "current" });
  const savings = new Mutex({ name: "savings" });
  const wg = new WaitGroup({ name: "transfers" });
  wg.go(async function save() {
    await current.withLock(() => savings.withLock(() => "saved"));
  });
  wg.go(async function withdraw() {
    await gosched();
    await savings.withLock(() => current.withLock(() => "withdrawn"));
  });
  await wg.wait();
}

// Both take them in the same order.
export async function fixed() {
  const current = new Mutex({ name: "current" });
  const savings = new Mutex({ name: "savings" });
  const wg = new WaitGroup({ name: "transfers" });
  wg.go(async function save() {
    await current.withLock(() => savings.withLock(() => "saved"));
  });
  wg.go(async function withdraw() {
    await gosched();
    await current.withLock(() => savings.withLock(() => "withdrawn"));
  });
  await wg.wait();
}
