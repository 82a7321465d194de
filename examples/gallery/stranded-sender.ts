// A stop ends the consumer and strands a sender.
import { Chan, go, gosched, select, sendCase } from "gochan";

export async function buggy() {
  const events = new Chan<string>(0, { name: "events" });
  const stop = new Chan(0, { name: "stop" });
  go(async function consumer() {
    while ((await select({ events, stop })).case !== "stop");
  });
  go(async function producer() {
    await events.send("click");
  });
  await gosched();
  stop.close();
}

// The sender watches the same stop.
export async function fixed() {
  const events = new Chan<string>(0, { name: "events" });
  const stop = new Chan(0, { name: "stop" });
  go(async function consumer() {
    while ((await select({ events, stop })).case !== "stop");
  });
  go(async function producer() {
    await select({ stop, sent: sendCase(events, "click") });
  });
  await gosched();
  stop.close();
}
