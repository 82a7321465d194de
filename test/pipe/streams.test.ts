import { EventEmitter, once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer, request } from "node:http";
import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { background, Chan, PanicError, pipe, withCancel } from "gochan";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { idle } from "../support/idle.js";
import { throws } from "../support/values.js";

const ctx = background();

/** A context that is cancelled once everything is waiting. */
function cancelledWhenIdle() {
  const [own, cancel] = withCancel(ctx);
  idle().then(cancel);
  return own;
}

function closed() {
  const chan = new Chan();
  chan.close();
  return chan;
}

/** Each stops reading a source that has not ended. */
const stops = Object.entries({
  "a failure": (source) => expect(pipe(ctx, source).forEach(throws("bad"))).rejects.toBe("bad"),
  take: (source) => pipe(ctx, source).take(1).toArray(),
  "take(0)": (source) => pipe(ctx, source).take(0).toArray(),
  "a break in flatMap": async (source) => {
    for await (const item of pipe(ctx, [source]).flatMap((same) => same)) return item;
  },
  "a cancel during a read": (source) =>
    expect(pipe(cancelledWhenIdle(), source).toArray()).rejects.toThrow("canceled"),
  "sendAll's panic": (source) => expect(closed().sendAll(source)).rejects.toThrow(PanicError),
  "sendAll's abort": (source) =>
    expect(new Chan(9).sendAll(source, cancelledWhenIdle())).rejects.toThrow("canceled"),
});

/** Starts a POST to a server on loopback, and gives both ends of it. The body never ends. */
async function exchange() {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  const client = request({ host: "127.0.0.1", port: server.address().port, method: "POST" });
  client.on("error", () => {}).write("part");
  const [req, res] = await once(server, "request");
  return { req, res, response: once(client, "response").then(([response]) => response) };
}

describe.each(stops)("after %s", (_, stop) => {
  test("a request can still be answered", async () => {
    const { req, res, response } = await exchange();
    await stop(req);
    res.writeHead(400).end();
    expect([req.destroyed, (await response).statusCode]).toEqual([true, 400]);
  });

  test("a response's connection is closed", async () => {
    const { res, response } = await exchange();
    res.write("part");
    await Promise.all([once(res, "close"), stop(await response)]);
  });

  test("a branch of a tee is cancelled, while the other stays open", async () => {
    const cancel = vi.fn();
    const [branch, other] = new ReadableStream({ start: (to) => to.enqueue(1), cancel }).tee();
    await stop(branch);
    expect([branch.locked, cancel.mock.calls.length]).toEqual([false, 0]);
    await other.cancel();
    expect(cancel).toHaveBeenCalledOnce();
  });
});

test("a web stream that is no async iterable, as in Safari, is read", async () => {
  const bare = () => ({ getReader: () => ReadableStream.from([1, 2]).getReader() });
  const chan = new Chan(2);
  await chan.sendAll(bare());
  expect(await chan.recvMany(2)).toEqual([1, 2]);
  expect(await pipe(ctx, bare()).flatMap(bare).toArray()).toEqual([1, 2, 1, 2]);
});

describe("an error that comes before the run is the run's", () => {
  test.each([
    ["a stream", (file) => file],
    ["readline", (input) => createInterface({ input })],
  ])("from %s", async (_, wrap) => {
    const file = createReadStream("/no/such/file");
    const items = pipe(ctx, wrap(file)).map(String);
    await new Promise((resolve) => file.on("close", resolve));
    await expect(items.toArray()).rejects.toThrow("ENOENT");
  });

  test("even if the stream only emits it", async () => {
    const stream = new PassThrough();
    const items = pipe(ctx, stream);
    stream.emit("error", new Error("early"));
    await expect(items.toArray()).rejects.toThrow("early");
    expect(stream.destroyed).toBe(true);
  });

  test("but an emitter's later errors are not swallowed", async () => {
    const emitter = Object.assign(new EventEmitter(), { async *[Symbol.asyncIterator]() {} });
    await pipe(ctx, emitter).toArray();
    expect(emitter.listenerCount("error")).toBe(0);
  });
});
