// The reply takes no time, and the timeout is 100 ms. Can the timeout win?
import { after, Chan, go, select } from "gochan";

export const options = { lag: 100 };

export async function main() {
  const reply = new Chan<string>(0, { name: "reply" });

  go(async function server() {
    await reply.send("pong");
  });

  const r = await select({ reply, timeout: after(100) });
  console.log(r.case === "reply" ? r.value : "gave up");
}
