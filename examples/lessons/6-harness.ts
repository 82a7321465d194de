// This passes on the event loop every time, and still has a bug. Press "Find a bug".
import { Chan, go, gosched } from "gochan";

export async function main() {
  const wakeUp = new Chan(0, { name: "wakeUp" });
  const finished = new Chan(0, { name: "finished" });

  go(async function sleeper() {
    await wakeUp.recv();
    finished.close();
  });

  await gosched(); // surely the sleeper is waiting by now
  wakeUp.trySend();
  await finished.recv();
  console.log("finished");
}
