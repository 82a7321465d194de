// One of several senders closes the channel.
import { Chan, gosched, WaitGroup } from "gochan";

export async function buggy() {
  const out = new Chan<string>(2, { name: "out" });
  const senders = new WaitGroup({ name: "senders" });
  senders.go(async function quick() {
    await out.send("quick");
  });
  senders.go(async function slow() {
    await gosched();
    await out.send("slow");
    out.close();
  });
  await senders.wait();
}

// A closer waits for all the senders.
export async function fixed() {
  const out = new Chan<string>(2, { name: "out" });
  const senders = new WaitGroup({ name: "senders" });
  senders.go(async function quick() {
    await out.send("quick");
  });
  senders.go(async function slow() {
    await gosched();
    await out.send("slow");
  });
  await senders.wait();
  out.close();
}
