// A server that leaks a goroutine at every timeout, and a monitor that shows it.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { after, Chan, go, select, sleep, WaitGroup } from "gochan";
import { monitor } from "gochan/debug";

const REQUESTS = 5;
const lookups = new WaitGroup();
let leaks = 0;

const live = monitor({
  onLeak({ goroutine, operation, channels }) {
    leaks++;
    console.log(`leak: goroutine ${goroutine} can never finish its ${operation} on ${channels[0]}`);
  },
});

async function answer(): Promise<string | undefined> {
  const reply = new Chan<string>(0, { name: "reply" }); // the bug: with room for 1, nothing leaks
  lookups.add();
  go(async function lookUp() {
    await sleep(100);
    lookups.done();
    await reply.send("found");
  });
  const first = await select({ reply, timeout: after(10) });
  return first.case === "reply" ? first.value : undefined;
}

const server = createServer(async (request, response) => {
  const text = request.url === "/debug/goroutines" ? live.dump() : await answer();
  response.writeHead(text ? 200 : 504, { "content-type": "text/plain; charset=utf-8" });
  response.end(text ?? "timed out");
}).listen(0, "127.0.0.1");
await once(server, "listening");
const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

async function get(path: string): Promise<void> {
  const response = await fetch(origin + path);
  console.log(`GET ${path}: ${response.status} ${await response.text()}`);
}

for (let i = 0; i < REQUESTS; i++) await get("/lookup");
await lookups.wait();
await get("/debug/goroutines");

// A busy server collects its garbage soon enough. This one has to be asked.
setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;
while (leaks < live.blocked().length) {
  collect();
  await new Promise((resolve) => setTimeout(resolve, 10));
}

if (process.argv.includes("--stay")) console.log(`See ${origin}/debug/goroutines. Ctrl-C ends it.`);
else server.close().closeAllConnections();
