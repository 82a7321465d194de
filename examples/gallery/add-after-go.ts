// add comes after go, so done can come first.
import { Chan, go, gosched, WaitGroup } from "gochan";

export async function buggy() {
  const log = new Chan<string>(1, { name: "log" });
  const wg = new WaitGroup({ name: "wg" });
  go(async function worker() {
    await gosched();
    wg.done();
  });
  await log.send("started a worker");
  wg.add();
  await wg.wait();
}

// add comes before go.
export async function fixed() {
  const log = new Chan<string>(1, { name: "log" });
  const wg = new WaitGroup({ name: "wg" });
  wg.add();
  go(async function worker() {
    await gosched();
    wg.done();
  });
  await log.send("started a worker");
  await wg.wait();
}
