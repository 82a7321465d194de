// Each path through a channel: into the buffer, blocked, moved up, and handed across.
import { Chan, go, sleep } from "gochan";

export async function main() {
  const ch = new Chan<string>(1, { name: "ch" });

  go(async function sender() {
    await ch.send("a"); // there is room
    await ch.send("b"); // there is none
    await sleep(20);
    await ch.send("c"); // a receiver is waiting
  });

  await sleep(10);
  for (let i = 0; i < 3; i++) console.log((await ch.recv())[0]);
}
