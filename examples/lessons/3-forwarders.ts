// Errors are values now, and merge forwards them all.
import { Chan, go, type RecvChan } from "gochan";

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
  for (const input of inputs) {
    go(async function forwarder() {
      for await (const value of input) await out.send(value);
    });
  }
  return out;
}

export async function main() {
  const workers = [
    newWorker(async () => "tortoise"),
    newWorker(() => Promise.reject(new Error("hare fell asleep"))),
  ];
  for await (const result of merge(workers)) {
    console.log(String(result));
  }
}
