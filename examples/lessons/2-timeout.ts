// A select waits for a reply or a timer, whichever is first.
import { after, Chan, go, select, sleep } from "gochan";

export async function main() {
  const reply = new Chan<string>(0, { name: "reply" });

  go(async function server() {
    await sleep(300);
    await reply.send("pong");
  });

  for (;;) {
    const r = await select({ reply, slow: after(200) });
    if (r.case === "reply") return console.log(r.value);
    console.log("still waiting");
  }
}
