import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function changes(input: RecvChan<number>, done: RecvChan<void>): RecvChan<number> {
  const out = new Chan<number>(0, { name: "changes" });
  go(async function stage() {
    let last: number | undefined;
    for (;;) {
      const got = await select({ done, input });
      if (got.case === "done" || !got.ok) break;
      if (got.value === last) continue;
      last = got.value;
      const r = await select({ done, sent: sendCase(out, last) });
      if (r.case === "done") break;
    }
    out.close();
  });
  return out;
}
