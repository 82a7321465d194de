// Two callers both find it open, and both close it.
import { Chan, go, gosched, Once } from "gochan";

export async function buggy() {
  const quit = new Chan(0, { name: "quit" });
  const log = new Chan<string>(2, { name: "log" });
  async function shutDown() {
    if (quit.tryRecv()) return;
    await log.send("shutting down");
    quit.close();
  }
  go(shutDown);
  await gosched();
  await shutDown();
}

// Once makes the check and the close one step.
export async function fixed() {
  const quit = new Chan(0, { name: "quit" });
  const log = new Chan<string>(2, { name: "log" });
  const once = new Once();
  async function shutDown() {
    await once.do(async () => {
      await log.send("shutting down");
      quit.close();
    });
  }
  go(shutDown);
  await gosched();
  await shutDown();
}
