import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function cycle(words: string[], done: RecvChan<void>): RecvChan<string> {
  const out = new Chan<string>(0, { name: "out" });
  go(async function cycler() {
    for (let i = 0; ; i++) {
      const r = await select({ done, sent: sendCase(out, words[i % words.length]!) });
      if (r.case === "done") break;
    }
    out.close();
  });
  return out;
}
