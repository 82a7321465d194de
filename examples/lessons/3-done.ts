// Every send has done beside it, so the reader may leave.
import { Chan, go, type RecvChan, select, sendCase, WaitGroup } from "gochan";

function newWorker(task: () => Promise<string>, done: RecvChan<void>) {
  const out = new Chan<string | Error>(0, { name: "result" });
  go(async function worker() {
    const result = await task().catch((error: Error) => error);
    await select({ done, sent: sendCase(out, result) });
    out.close();
  });
  return out;
}

function merge<T>(inputs: RecvChan<T>[], done: RecvChan<void>) {
  const out = new Chan<T>(0, { name: "merged" });
  const forwarders = new WaitGroup({ name: "forwarders" });
  for (const input of inputs) {
    forwarders.go(async function forwarder() {
      for await (const value of input) {
        const r = await select({ done, sent: sendCase(out, value) });
        if (r.case === "done") return;
      }
    });
  }
  go(async function closer() {
    await forwarders.wait();
    out.close();
  });
  return out;
}

export async function main() {
  const done = new Chan(0, { name: "done" });
  const tasks = [async () => "hare", async () => "tortoise"];
  const workers = tasks.map((task) => newWorker(task, done));
  const [winner] = await merge(workers, done).recv();
  console.log("the winner is", winner);
  done.close();
}
