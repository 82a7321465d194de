// Bundled with the installed package, and served by workerd.
/* global AbortController, AbortSignal, fetch, Response, TextEncoder, TransformStream, WritableStream */
import {
  after,
  background,
  Chan,
  go,
  gosched,
  select,
  sleep,
  withoutCancel,
  withTimeout,
  withValue,
} from "gochan";

/** Streams the numbers below `count` from a goroutine, which calls `pause` before each. */
function stream(count, pause) {
  const ch = new Chan();
  const { readable, writable } = new TransformStream();
  go(async () => {
    for (let n = 0; n < count; n++) {
      await pause?.();
      await ch.send(n);
    }
    ch.close();
  });
  go(async () => {
    const writer = writable.getWriter();
    for await (const n of ch) await writer.write(new TextEncoder().encode(String(n)));
    await writer.close();
  });
  return readable;
}

const routes = {
  stream: () => stream(10),
  sleep: () => stream(10, () => sleep(3)),
  gosched: () => stream(10, gosched),
  after: async () => (await select({ never: new Chan(), late: after(20) })).case,
  deadline: () => new Chan().recv(withTimeout(background(), 20)[0]).catch((error) => error.name),

  abort() {
    const controller = new AbortController();
    const received = new Chan().recv(controller).catch(String);
    controller.abort("gave up");
    return received;
  },

  /** The root context is the one thing that every request shares. */
  async background() {
    const ch = new Chan();
    go(() => sleep(1, background()).then(() => ch.send("ok", background())));
    const { value } = await select({ ch, done: background().done }, background());
    const { signal } = withoutCancel(withValue(background(), "key", 1));
    await (await fetch("http://main/abort", { signal })).text();
    await new Response("body").body.pipeTo(new WritableStream(), {
      signal: AbortSignal.any([signal]),
    });
    go(() => new Chan().recv(background()));
    return value;
  },

  /** Outlasts a time slice. */
  async busy() {
    const ch = new Chan(1);
    for (let n = 0; n < 120_000; n++) {
      await ch.send(n);
      await ch.recv();
    }
    return "done";
  },

  /** Answers while callbacks are still due, which workerd then drops. */
  async leave() {
    go(() => sleep(1));
    go(() => sleep(60_000));
    go(gosched);
    withTimeout(background(), 2);
    for (let n = 0; n < 10; n++) await select({ default: true });
    return "left";
  },
};

export default {
  fetch: async ({ url }) => new Response(await routes[new URL(url).pathname.slice(1)]()),
};
