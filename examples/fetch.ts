// Fetch pages two at a time, each with a timeout, from a server on this machine.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { background, ErrGroup, withTimeout } from "gochan";

const server = createServer((request, response) => {
  if (request.url !== "/hang") response.end(`page ${request.url}`);
}).listen(0, "127.0.0.1");
await once(server, "listening");
const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const [group, ctx] = ErrGroup.withContext(background());
group.setLimit(2);
let active = 0;
let most = 0;

for (const path of ["/a", "/hang", "/b", "/c", "/d"]) {
  await group.go(async () => {
    const [request, cancel] = withTimeout(ctx, 2000);
    most = Math.max(most, ++active);
    try {
      const response = await fetch(origin + path, { signal: request.signal });
      console.log(`${path}: ${await response.text()}`);
    } catch (error) {
      if (!request.err()) throw error; // anything but a timeout fails the whole group
      console.log(`${path}: ${request.err()?.message}`);
    } finally {
      active--;
      cancel();
    }
  });
}

try {
  await group.wait();
  console.log(`at most ${most} requests at once`);
} finally {
  server.close().closeAllConnections();
}
