import { after, type RecvChan, select } from "gochan";

type Outcome = number | "closed" | "timeout";

export async function recvWithin(ch: RecvChan<number>, ms: number): Promise<Outcome> {
  const r = await select({ ch, timeout: after(ms) });
  if (r.case === "timeout") return "timeout";
  return r.ok ? r.value : "closed";
}
