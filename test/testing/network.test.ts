import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import tls from "node:tls";
import { explore, externalize, simulate } from "gochan/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { allValues, failure } from "../support/search.js";

const network = true;
const valueOf = async (program) => (await simulate(program, { network })).value;
const codeOf = async (emitter) => (await once(emitter, "error"))[0].code;

async function listening(onConnection, at = 0) {
  const server = net.createServer(onConnection);
  await once(server.listen(at), "listening");
  return Object.assign(server, { dial: () => net.connect(server.address().port ?? at) });
}

describe("a connection in memory", () => {
  test.each(["exhaustive", "dpor"])(
    "keeps its order, and may overtake another (%s)",
    async (strategy) => {
      async function program() {
        let heard = "";
        const server = await listening((socket) => socket.on("data", (text) => (heard += text)));
        const [letters, digits] = [server.dial(), server.dial()];
        letters.write("a");
        letters.once("connect", () => letters.write("b"));
        digits.write("1");
        await new Promise((resolve) => setTimeout(resolve, 1));
        return heard;
      }
      expect(await allValues(program, { network, strategy })).toEqual(["1ab", "a1b", "ab1"]);
    },
  );

  test("has Node's errors", async () => {
    const codes = await valueOf(async () => {
      const server = await listening((socket) => socket.resetAndDestroy(), 8123);
      const [taken, reset] = await Promise.all([
        codeOf(net.createServer().listen(8123)),
        codeOf(server.dial()),
      ]);
      server.close();
      return [taken, reset, await codeOf(net.connect(8123))];
    });
    expect(codes).toEqual(["EADDRINUSE", "ECONNRESET", "ECONNREFUSED"]);
  });

  test("may be a Unix socket", async () => {
    const program = async () =>
      (await listening((socket) => socket.end("hello"), "/no/such.sock")).dial().toArray();
    expect((await valueOf(program)).join()).toBe("hello");
  });

  test("holds a writer back until its reader reads", async () => {
    const [early, bytes] = await valueOf(async () => {
      const server = await listening();
      const client = server.dial();
      let isWritten = false;
      client.end(Buffer.alloc(5e6), () => (isWritten = true));
      const [socket] = await once(server, "connection");
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return [isWritten, Buffer.concat(await socket.toArray()).length];
    });
    expect([early, bytes]).toEqual([false, 5e6]);
  });

  test("times out on the virtual clock, and within a lag may lose to a timer", async () => {
    const get = (delay, timeout) => async () => {
      const server = http.createServer((_, response) => delay || response.end());
      await once(server.listen(0), "listening");
      const request = http.get({ port: server.address().port, timeout }).on("error", () => {});
      return Promise.race(
        ["response", "timeout"].map((name) => once(request, name).then(() => name)),
      );
    };
    expect(await simulate(get(true, 60_000), { network })).toMatchObject({
      value: "timeout",
      elapsed: 60_000,
    });
    expect(await allValues(get(false, 50), { network })).toEqual(["response"]);
    expect(await allValues(get(false, 50), { network, lag: 50 })).toEqual(["response", "timeout"]);
  });

  test("is said never to drop", async () => {
    const { assumes } = await explore(
      async () => (await listening((socket) => socket.end())).dial().toArray(),
      { network, runs: 2 },
    );
    expect(assumes.join()).toContain("no connection drops");
  });
});

/** A server in another process, which says "S" to everything, and tells what it has heard. */
async function outsider() {
  const code = `const server = require("net").createServer((socket) => {
      socket.on("error", () => {}).on("data", (bytes) => (console.log(bytes.toString("hex")), socket.write("S")));
    }).listen(0, "127.0.0.1", () => console.log(server.address().port))`;
  const child = spawn(process.execPath, ["-e", code]);
  onTestFinished(() => void child.kill());
  const port = Number((await once(child.stdout, "data"))[0]);
  return { port, heard: async () => (child.kill(), (await child.stdout.toArray()).join("")) };
}

describe("the simulation refuses", () => {
  test("TLS, and lets none of its plain text out", async () => {
    const { port, heard } = await outsider();
    const program = () => once(tls.connect(port, "127.0.0.1").end("secret"), "close");
    const { kind, message } = await failure(explore(program, { network }));
    expect(kind).toBe("nondeterminism");
    expect(message).toMatch(
      /uses TLS[^]*Turn TLS off for the test. Or declare the client with externalize/,
    );
    expect(await heard()).toBe("");
  });

  test("a PostgreSQL that agrees to TLS", async () => {
    const { port } = await outsider();
    function program() {
      const socket = net.connect(port, "127.0.0.1");
      socket.write(Buffer.from("0000000804d2162f", "hex"));
      return once(socket, "data");
    }
    expect((await failure(simulate(program, { network }))).message).toContain("uses TLS");
  });

  test("a protocol that it does not know", async () => {
    const { port } = await outsider();
    const program = () => once(net.connect(port, "127.0.0.1").end("EHLO\r\n").resume(), "close");
    expect((await failure(simulate(program, { network }))).message).toMatch(
      /a protocol other than[^]*externalize/,
    );
  });
});

test("a view's result that is an array stays an array, though it has a find", async () => {
  const rows = [1, 2];
  const view = externalize({ find: async () => rows }, "find");
  assert.equal(await view.find(), rows);
  assert.equal((await simulate(() => view.find())).value, rows);
});
