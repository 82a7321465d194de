// A closer ends the output, but the reader leaves early.
import { Chan, go, type RecvChan, WaitGroup } from "gochan";

function newWorker(task: () => Promise<string>) {
  const out = new Chan<string | Error>(0, { name: "result" });
  go(async function worker() {
    await out.send(await task().catch((error: Error) => error));
    out.close();
  });
  return out;
}

function merge<T>(inputs: RecvChan<T>[]) {
  const out = new Chan<T>(0, { name: "merged" });
  const forwarders = new WaitGroup({ name: "forwarders" });
  for (const input of inputs) {
    forwarders.go(async function forwarder() {
      for await (const value of input) await out.send(value);
    });
  }
  go(async function closer() {
    await forwarders.wait();
    out.close();
  });
  return out;
}

export async function main() {
  const tasks = [async () => "hare", async () => "tortoise"];
  const [winner] = await merge(tasks.map(newWorker)).recv();
  console.log("the winner is", winner);
}
