import { Chan, go, type RecvChan } from "gochan";

export function countdown(from: number): RecvChan<number> {
  const out = new Chan<number>(0, { name: "out" });
  go(async function counter() {
    for (let n = from; n > 0; n--) await out.send(n);
    out.close();
  });
  return out;
}
