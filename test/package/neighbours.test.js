// The installed package beside the real libraries, signals and sockets that a server has.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { newProject, run } from "./install.js";

const project = join(inject("scratch"), "neighbours");
const write = (name, code) => (writeFileSync(join(project, name), code), name);

beforeAll(() => void newProject(project, inject("tarball"), "execa@9", "graphql@16"));

describe("notifyContext, while execa has a child", () => {
  /** Starts a program in a process group of its own, as a terminal does. */
  async function started(cleanUp, command, ...args) {
    write(
      "shutdown.js",
      `import { execa } from "execa";
      import { background, gosched, notifyContext, sleep } from "gochan";
      const [ctx] = notifyContext(background());
      const child = execa("cat", { reject: false });
      console.log("ready");
      await sleep(60_000, ctx).catch(() => {});
      ${cleanUp}`,
    );
    const child = spawn(command, args, { cwd: project, detached: true });
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const next = async () => (await lines.next()).value;
    expect(await next()).toBe("ready");
    return { child, next, closed: once(child, "close") };
  }
  const brief = 'await sleep(100); child.kill(); console.log("cleaned up");';

  test("cleans up after a SIGTERM", async () => {
    const { child, next, closed } = await started(brief, process.execPath, "shutdown.js");
    child.kill("SIGTERM");
    expect([await next(), await closed]).toEqual(["cleaned up", [0, null]]);
  });

  test("cleans up after a Ctrl-C under npm start", async () => {
    run(project, "npm", ["pkg", "set", "scripts.start=exec node shutdown.js"]);
    const { child, next } = await started(brief, "npm", "start", "--silent");
    process.kill(-child.pid, "SIGINT");
    expect(await next()).toBe("cleaned up");
  });

  test("gives way to a later Ctrl-C", async () => {
    const stuck = 'await sleep(600); console.log("stuck"); await sleep(60_000);';
    const { child, next, closed } = await started(stuck, process.execPath, "shutdown.js");
    child.kill("SIGINT");
    expect(await next()).toBe("stuck");
    child.kill("SIGINT");
    expect(await closed).toEqual([null, "SIGINT"]);
  });
});

test("a subscription that graphql-js ends holds no sender up", () => {
  const code = `
    import { buildSchema, parse, subscribe } from "graphql";
    import { background, Broadcast } from "gochan";
    const prices = new Broadcast();
    const results = await subscribe({
      schema: buildSchema("type Query { a: Int } type Subscription { price: Int }"),
      document: parse("subscription { price }"),
      rootValue: { price: () => prices.values(background()) },
    });
    const [first] = await Promise.all([results.next(), prices.send({ price: 7 })]);
    const waiting = results.next();
    await results.return();
    await prices.send({ price: 8 });
    console.log(first.value.data.price, (await waiting).done);`;
  expect(run(project, process.execPath, [write("graphql.js", code)])).toBe("7 true\n");
});

describe.each([
  ["this Node", process.execPath],
  ["the current Node", nodeOf(26)],
])("in %s", (_, node) => {
  /** Runs `code` beside a server on loopback. A warning is printed with the output. */
  const withServer = (handler, code) =>
    run(project, node, [
      "--expose-gc",
      write(
        "server.js",
        `import { once } from "node:events";
        import { createServer } from "node:http";
        import { background, gosched, pipe, withCancel, withTimeout } from "gochan";
        process.on("warning", ({ name }) => console.log(name));
        const server = createServer(${handler}).listen(0, "127.0.0.1");
        await once(server, "listening");
        const url = "http://127.0.0.1:" + server.address().port;
        ${code}
        server.close().closeAllConnections();`,
      ),
    ]);

  test("a handler whose pipe fails, or runs out of time, answers its client", () => {
    const handler = `async (req, res) => {
      const [ctx, cancel] = withTimeout(background(), req.url === "/slow" ? 50 : 60_000);
      await pipe(ctx, req).forEach((chunk) => JSON.parse(chunk)).catch(() => (res.statusCode = ctx.err() ? 408 : 400));
      cancel();
      res.end();
    }`;
    const code = `for (const [path, text] of [["/bad", "{"], ["/slow", "1"]]) {
      const body = new ReadableStream({ start: (to) => to.enqueue(Buffer.from(text)) });
      console.log((await fetch(url + path, { method: "POST", body, duplex: "half" })).status);
    }`;
    expect(withServer(handler, code)).toBe("400\n408\n");
  });

  test("2,000 fetches on one worker give no warning, and a later stage reads their bodies", () => {
    const code = `const texts = await pipe(background(), Array(2000).fill(url))
      .map((url, { signal }) => fetch(url, { signal }))
      .map((response) => response.text())
      .toArray();
    console.log(texts.join("").length);`;
    expect(withServer('(req, res) => res.end("x")', code)).toBe("2000\n");
  });

  test("a stop aborts a body that a later stage is stuck on, even after a collection", () => {
    const code = `const [ctx, cancel] = withCancel(background());
    async function read(response) {
      const text = response.text();
      for (let i = 0; i < 3; i++) await gosched().then(gc);
      cancel();
      await text;
    }
    const responses = pipe(ctx, [url]).map((url, { signal }) => fetch(url, { signal }));
    await responses.forEach(read).catch(({ name }) => console.log(name));`;
    expect(withServer('(req, res) => res.write("x")', code)).toBe("CanceledError\n");
  });

  test("a pipe over a cloned response's body stops, and leaves the original whole", () => {
    const code = `const response = await fetch(url);
    await pipe(background(), response.clone().body).take(1).toArray();
    console.log((await response.text()).length);`;
    expect(withServer('(req, res) => res.end("x".repeat(1e6))', code)).toBe("1000000\n");
  });

  test("a Limiter follows node:test's clock", () => {
    const code = `
      import { mock } from "node:test";
      import { Limiter } from "gochan";
      mock.timers.enable({ apis: ["setTimeout"] });
      const limiter = new Limiter(1, 5);
      limiter.allowN(5);
      mock.timers.tick(3000);
      console.log(String(limiter.tokens));`;
    expect(run(project, node, [write("mock.js", code)])).toBe("3\n");
  });
});
