import { after, type RecvChan, select, sleep } from "gochan";

type Outcome = number | "closed" | "timeout";

export async function recvWithin(ch: RecvChan<number>, ms: number): Promise<Outcome> {
  return Promise.race([
    ch.recv().then(([value, ok]) => (ok ? value : "closed")),
    sleep(ms).then(() => "timeout" as const),
  ]);
}
