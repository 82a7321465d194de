// Each worker has its own channel. One task throws.
import { Chan, go } from "gochan";

function newWorker(task: () => Promise<string>) {
  const out = new Chan<string>(0, { name: "result" });
  go(async function worker() {
    await out.send(await task());
    out.close();
  });
  return out;
}

export async function main() {
  const workers = [
    newWorker(async () => "tortoise"),
    newWorker(() => Promise.reject(new Error("hare fell asleep"))),
  ];
  for (const worker of workers) {
    const [result, ok] = await worker.recv();
    if (ok) console.log(result);
  }
}
