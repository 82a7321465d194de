// A small site with a real one's faults: slow pages, cycles, a dead link and a page that never ends.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const CHAPTERS = 15;
const LATENCY_MS = 250;

function linksOf(path: string): string[] | undefined {
  if (path === "/") return ["/stuck", "/missing", "/dropped", "/1", "mailto:"];
  const n = Number(path.slice(1));
  if (!Number.isInteger(n) || n < 1 || n > CHAPTERS) return undefined;
  return ["/", `/${n}#top`, ...[2 * n, 2 * n + 1].filter((m) => m <= CHAPTERS).map(String)];
}

export async function serveSite() {
  let active = 0;
  let most = 0;

  const server = createServer((request, response) => {
    most = Math.max(most, ++active);
    const reply = setTimeout(() => {
      const links = linksOf(request.url!);
      if (request.url === "/stuck") response.write("<p>");
      else if (request.url === "/dropped") response.destroy();
      else if (links) response.end(links.map((href) => `<a href="${href}">link</a>`).join("\n"));
      else response.writeHead(404).end();
    }, LATENCY_MS);
    response.on("close", () => {
      active--;
      clearTimeout(reply);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  return {
    home: new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`),
    mostAtOnce: () => most,
    close: () => server.close().closeAllConnections(),
  };
}
