import { Chan, go, type RecvChan, select, sendCase, WaitGroup } from "gochan";

export function merge<T>(inputs: RecvChan<T>[], done: RecvChan<void>): RecvChan<T> {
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
