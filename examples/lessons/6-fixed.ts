// A buffer of one keeps the wake-up until it is wanted.
import { Chan, go, gosched } from "gochan";

export async function main() {
  const wakeUp = new Chan(1, { name: "wakeUp" });
  const finished = new Chan(0, { name: "finished" });

  go(async function sleeper() {
    await wakeUp.recv();
    finished.close();
  });

  await gosched(); // it no longer matters who is first
  wakeUp.trySend();
  await finished.recv();
  console.log("finished");
}
