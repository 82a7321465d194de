// A reply is sent after the caller has timed out.
import { after, Chan, go, select, sleep } from "gochan";

export async function buggy() {
  const reply = new Chan<string>(0, { name: "reply" });
  go(async function server() {
    await sleep(20);
    await reply.send("pong");
  });
  await select({ reply, timeout: after(10) });
  await sleep(50); // life goes on
}

// A buffer of one lets the reply go with nobody there.
export async function fixed() {
  const reply = new Chan<string>(1, { name: "reply" });
  go(async function server() {
    await sleep(20);
    await reply.send("pong");
  });
  await select({ reply, timeout: after(10) });
  await sleep(50); // life goes on
}
