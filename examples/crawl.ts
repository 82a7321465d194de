// Crawl a site on this machine: four workers, twenty requests a second, timeouts and Ctrl-C.
import { background, Chan, type Context, Limiter, notifyContext, pipe, withTimeout } from "gochan";
import { serveSite } from "./crawl/site.js";

const WORKERS = 4;
const PER_SECOND = 20;
const TIMEOUT_MS = 2000;

interface Page {
  url: URL;
  outcome: string;
  links: URL[];
}

const site = await serveSite();
const [ctx, stopListening] = notifyContext(background(), "SIGINT");
const limiter = new Limiter(PER_SECOND);

async function visit(url: URL, ctx: Context): Promise<Page> {
  await limiter.wait(ctx);
  const [request, cancel] = withTimeout(ctx, TIMEOUT_MS);
  try {
    const response = await fetch(url, { signal: request.signal, redirect: "manual" });
    const hrefs = (await response.text()).matchAll(/href="([^"#]+)/g);
    const links = [...hrefs].map(([, href]) => new URL(href!, url));
    return { url, outcome: String(response.status), links };
  } catch (error) {
    // One bad page is no reason to stop. After Ctrl-C the pipe drops this result.
    return { url, outcome: (request.err() ?? (error as Error)).message, links: [] };
  } finally {
    cancel();
  }
}

// The pipe's consumer feeds its source. The channel is unbounded, or each could wait for the other.
const frontier = new Chan<URL>(Infinity);
const found = new Set<string>();
let visited = 0;

function discover(url: URL): void {
  if (url.origin !== site.home.origin || found.has(url.href)) return;
  found.add(url.href);
  frontier.trySend(url);
}

try {
  discover(site.home);
  for await (const page of pipe(ctx, frontier).map(visit, { workers: WORKERS, ordered: false })) {
    console.log(`${page.url.pathname}: ${page.outcome}`);
    page.links.forEach(discover);
    if (++visited === found.size) frontier.close();
  }
  console.log(`${visited} pages, at most ${site.mostAtOnce()} requests at once`);
} catch (error) {
  if (error !== ctx.err()) throw error;
  console.log(`interrupted after ${visited} of ${found.size} pages found`);
  process.exitCode = 130;
} finally {
  stopListening();
  site.close();
}
