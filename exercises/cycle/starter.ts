import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function cycle(words: string[], done: RecvChan<void>): RecvChan<string> {
  const out = new Chan<string>(0, { name: "out" });
  go(async function cycler() {
    for (let i = 0; ; i++) {
      await out.send(words[i % words.length]!);
    }
  });
  return out;
}
