// trySend drops a wake-up, because the sleeper is not there yet.
import { Chan, gosched, WaitGroup } from "gochan";

export async function buggy() {
  const wakeUp = new Chan(0, { name: "wakeUp" });
  const wg = new WaitGroup({ name: "wg" });
  wg.go(async function sleeper() {
    await wakeUp.recv();
  });
  await gosched();
  wakeUp.trySend();
  await wg.wait();
}

// A buffer of one keeps it.
export async function fixed() {
  const wakeUp = new Chan(1, { name: "wakeUp" });
  const wg = new WaitGroup({ name: "wg" });
  wg.go(async function sleeper() {
    await wakeUp.recv();
  });
  await gosched();
  wakeUp.trySend();
  await wg.wait();
}
