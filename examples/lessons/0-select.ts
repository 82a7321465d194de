// The same loop on a channel. A receive that loses is withdrawn.
import { after, Chan, go, select, sleep } from "gochan";

export async function main() {
  const words = new Chan<string>(0, { name: "words" });
  go(async function reply() {
    await words.send("do");
    await sleep(150); // the network stalls
    await words.send("not");
    await words.send("panic");
    words.close();
  });

  const heard: string[] = [];
  for (;;) {
    const next = await select({ words, quiet: after(100) });
    if (next.case === "quiet") console.log("(still waiting)");
    else if (!next.ok) break;
    else heard.push(next.value);
  }
  console.log(heard.join(" "));
  if (heard.length < 3) throw new Error("a word was lost");
}
