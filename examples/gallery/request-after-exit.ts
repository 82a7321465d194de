// A request comes after the server's loop has ended.
import { Chan, go, gosched, select, sendCase } from "gochan";

export async function buggy() {
  const requests = new Chan<Chan<string>>(0, { name: "requests" });
  const quit = new Chan(0, { name: "quit" });
  go(async function server() {
    for (;;) {
      const r = await select({ request: requests, quit });
      if (r.case === "quit") return;
      await r.value?.send("ok");
    }
  });
  go(async function operator() {
    await gosched();
    quit.close();
  });
  const reply = new Chan<string>(0, { name: "reply" });
  await requests.send(reply);
  await reply.recv();
}

// The client gives up when the server does.
export async function fixed() {
  const requests = new Chan<Chan<string>>(0, { name: "requests" });
  const quit = new Chan(0, { name: "quit" });
  go(async function server() {
    for (;;) {
      const r = await select({ request: requests, quit });
      if (r.case === "quit") return;
      await r.value?.send("ok");
    }
  });
  go(async function operator() {
    await gosched();
    quit.close();
  });
  const reply = new Chan<string>(0, { name: "reply" });
  const r = await select({ sent: sendCase(requests, reply), quit });
  if (r.case === "sent") await reply.recv();
}
