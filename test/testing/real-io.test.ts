import { AsyncLocalStorage } from "node:async_hooks";
import { execFile } from "node:child_process";
import { pbkdf2, pbkdf2Sync } from "node:crypto";
import { once } from "node:events";
import { createReadStream, mkdirSync, mkdtempSync, rmSync, stat, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { connect, createServer as createSocketServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { createGzip, gunzip, gzip, gzipSync } from "node:zlib";
import { after, Chan, go, gosched, select, sleep, WaitGroup } from "gochan";
import { explore, external, externalize, simulate } from "gochan/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { root, script } from "../support/process.js";
import { allValues, failure, marksIn } from "../support/search.js";
import { collect, throws } from "../support/values.js";

const at = marksIn(import.meta.filename);
const fake = async (value) => value;
const realDelay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

async function finishOrder(...tasks) {
  const [order, wg] = [[], new WaitGroup()];
  tasks.forEach((task, id) => wg.go(() => task().then(() => order.push(id))));
  await wg.wait();
  return order.join("");
}

function scratch() {
  mkdirSync(join(root, ".tmp"), { recursive: true });
  const folder = mkdtempSync(join(root, ".tmp/real-io-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

describe("work that Node does, and that ends by itself", () => {
  const works = {
    "a file read": () => readFile("LICENSE"),
    "a callback": () => new Promise((resolve) => stat("LICENSE", resolve)),
    "a file's stream through gzip": () => collect(createReadStream("LICENSE").pipe(createGzip())),
    "crypto.subtle": () => crypto.subtle.digest("SHA-256", new Uint8Array(9)),
    pbkdf2: () => promisify(pbkdf2)(pbkdf2Sync("a", "b", 1, 8, "sha1"), "salt", 1000, 8, "sha1"),
    zlib: async () => promisify(gunzip)(await promisify(gzip)(gzipSync("a"))),
    WebAssembly: () => WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])),
    "a child process": () => promisify(execFile)("true"),
    "a MessageChannel": async () => {
      const { port1, port2 } = new MessageChannel();
      port2.on("message", (n) => port2.postMessage(n));
      port1.postMessage(1);
      await once(port1, "message");
      port1.close();
    },
  };

  test.each(Object.entries(works))("%s takes no time, and goes on inside", async (_, work) => {
    async function program() {
      const [start, done] = [Date.now(), new Chan(1)];
      go(() => work().then(() => done.send(Date.now() - start)));
      expect(await select({ done, timeout: after(1) })).toMatchObject({ case: "done", value: 0 });
    }
    for (const options of [{ runs: 3 }, { strategy: "exhaustive" }]) {
      expect((await explore(program, options)).assumes).toContainEqual(
        expect.stringContaining("the work that Node did"),
      );
    }
  });

  test("the schedule, and not the real timing, says which ends first", async () => {
    const hash = (rounds) => promisify(pbkdf2)("a", "b", rounds, 8, "sha1").then(() => rounds);
    const program = () => Promise.race([hash(20_000), hash(1)]);
    expect((await simulate(program)).value).toBe(20_000);
    expect(await allValues(program)).toEqual([1, 20_000]);
  });

  test("callbacks come in the order in which their work began, each with its own result", async () => {
    function program() {
      const [log, wg] = [[], new WaitGroup()];
      const note = (describe) => (wg.add(), (_, value) => (log.push(describe(value)), wg.done()));
      pbkdf2(
        "a",
        "b",
        20_000,
        8,
        "sha1",
        note((key) => key.length),
      );
      for (const path of ["LICENSE", "src"]) {
        stat(
          path,
          note((stats) => stats.isFile()),
        );
      }
      gzip(
        "a",
        note(() => "zipped"),
      );
      return wg.wait().then(() => log.join());
    }
    expect(await allValues(program)).toEqual(["8,true,false,zipped"]);
  });

  test("a callback's throw is in the report", async () => {
    const program = () => new Promise(() => stat("LICENSE", throws("in a callback")));
    await expect(simulate(program)).rejects.toThrow(/a callback of .* "in a callback"/);
  });

  const lazily = (file) => `async () => {
    let loaded;
    const load = async () => (loaded ??= (await import(${JSON.stringify(file)})).year + (await fake(0)));
    await Promise.all([load(), fake().then(load)]);
    if (loaded === 2000) throw new Error("it was loaded inside");
  }`;
  const MODULE = "await Promise.resolve(); export const year = new Date().getUTCFullYear();";

  test("a cold import() replays, and its module is loaded on the real platform", () => {
    const file = join(scratch(), "late.mjs");
    writeFileSync(file, MODULE);
    const { stdout, stderr } = script(`import { explore } from "gochan/testing";
      const fake = async (value) => value;
      console.log((await explore(${lazily(file)}, { strategy: "exhaustive" })).complete ? "proved" : "");`);
    expect(stdout + stderr).toBe("proved\n");
  });

  test("so does one that the test runner carries out", async () => {
    const file = join(scratch(), "late.ts");
    writeFileSync(file, MODULE);
    const yearOf = async () => (await import(file)).year;
    const years = await allValues(
      async () => (await Promise.all([yearOf(), fake().then(yearOf)]))[1],
    );
    expect(years).toEqual([new Date().getUTCFullYear()]);
  });
});

describe("external", () => {
  test("external waits for it with the clock stopped, and passes errors on", async () => {
    const { value, elapsed } = await simulate(async () => {
      const files = new Chan(1);
      go(async () => files.send(await external(readFile("LICENSE", "utf8"))));
      const { value } = await select({ files, timeout: after(1) });
      return [
        value.slice(0, 3),
        await external(readFile("no such file")).catch(({ code }) => code),
      ];
    });
    expect([value, elapsed]).toEqual([["MIT", "ENOENT"], 0]);
    expect(await external(Promise.resolve(1))).toBe(1);
  });

  test("which I/O really finishes first does not change the run", async () => {
    const run = (...delays) =>
      simulate(() => finishOrder(...delays.map((ms) => () => external(realDelay(ms)))), {
        seed: 3,
      });
    expect(await run(1, 10)).toEqual(await run(10, 1));
  });

  test("I/O may depend on what the program does after other I/O", async () => {
    async function program() {
      let respond;
      const response = external(new Promise((resolve) => (respond = resolve)));
      respond(await external(realDelay(1, "request")));
      return response;
    }
    expect((await simulate(program)).value).toBe("request");
  });

  test("a function runs on the real platform, in the caller's context", async () => {
    const storage = new AsyncLocalStorage();
    const work = async () => [await realDelay(2, Date.now() > 1e12), storage.getStore()];
    const { value, elapsed } = await simulate(() => storage.run("id", () => external(work)));
    expect([value, elapsed, await external(work)]).toEqual([[true, "id"], 0, [true, undefined]]);
    await expect(simulate(() => external(throws("at once")))).rejects.toThrow("at once");
    await expect(external(5)).rejects.toThrow("a promise or a function; got 5");
  });

  test("a promise may be a chain of plain timers and I/O", async () => {
    async function work() {
      await Promise.resolve();
      await realDelay(1);
      await readFile("LICENSE");
      return realDelay(1, "done");
    }
    expect(await simulate(() => external(work()))).toMatchObject({ value: "done", elapsed: 0 });
  });

  test("a promise may be a fetch", async () => {
    const server = createServer((_, response) => response.end("hello")).listen(0, "127.0.0.1");
    onTestFinished(() => server.close());
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    async function program() {
      const text = () => external(fetch(url).then((response) => response.text()));
      const response = await external(fetch(url));
      expect(await Promise.all([external(response.text()), text()])).toEqual(["hello", "hello"]);
    }
    await explore(program, { runs: 5 });
    expect(await (await fetch(url)).text()).toBe("hello");
  });

  test("the schedule can make one I/O slower than two others in a row", async () => {
    const io = () => external(() => readFile("LICENSE"));
    async function program() {
      const log = [];
      const run = async (name, count) => {
        while (count-- > 0) await io().then(() => log.push(name));
      };
      await Promise.all([run("a", 1), run("b", 2)]);
      return log.join("");
    }
    expect(await allValues(program)).toEqual(["abb", "bab", "bba"]);
  });

  test("a loop that polls for a result gets it", async () => {
    await simulate(async () => {
      let text;
      go(async () => (text = await external(() => readFile("LICENSE"))));
      while (!text) await gosched();
    });
  });
});

/** A store on loopback, and a client of it. A `lock` is answered only once the lock is free. */
async function store() {
  const [values, queue] = [new Map(), []];
  const server = createSocketServer({ noDelay: true }, (socket) => {
    createInterface(socket)
      .on("error", () => {})
      .on("line", (line) => {
        const [id, command, key, value] = JSON.parse(line);
        const reply = (result) => socket.write(`${JSON.stringify([id, result])}\n`);
        if (command === "lock") return queue.push(reply) === 1 && reply();
        if (command === "unlock" && queue.shift()) queue[0]?.();
        if (command === "set") values.set(key, value);
        reply(values.get(key));
      });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  class Client {
    #socket = connect({ port: server.address().port, host: "127.0.0.1", noDelay: true });
    #replies = [];
    constructor() {
      createInterface(this.#socket).on("line", (line) => {
        const [id, result] = JSON.parse(line);
        this.#replies[id](result);
      });
    }
    send(...command) {
      return new Promise((resolve) => {
        this.#socket.write(`${JSON.stringify([this.#replies.push(resolve) - 1, ...command])}\n`);
      });
    }
    async session() {
      return { send: (...command) => this.send(...command) };
    }
    year() {
      return new Date().getUTCFullYear();
    }
    close() {
      this.#socket.destroy();
    }
  }
  const client = new Client();
  await client.send("get");
  onTestFinished(() => void (client.close(), server.close()));
  return client;
}

describe("a socket that is not declared", () => {
  const timed = (promise) => Promise.race([promise, realDelay(50).then(throws("late"))]);

  test.each([
    ["is waited for", (promise) => promise],
    ["loses to a timeout", timed],
  ])("and %s is named in the first line, with the line to write", async (_, wait) => {
    const client = await store();
    const { message } = await failure(explore(() => wait(client.send("get"))));
    expect(message.split("\n")[0]).toContain("may be waiting for real I/O on a socket");
    expect(message).toContain("externalize(client");
  });
});

describe("externalize", () => {
  test("finds a fill that is slower than two round trips, and replays it every time", async () => {
    const db = externalize(await store(), "send");
    async function program() {
      await Promise.all([db.send("set", "row", "old"), db.send("set", "cache", null)]);
      async function read() {
        const row = await db.send("get", "row"); // read
        await db.send("set", "cache", row);
      }
      async function write() {
        await db.send("set", "row", "new");
        await db.send("set", "cache", null);
      }
      await Promise.all([read(), write()]);
      if ((await db.send("get", "cache")) === "old") throw new Error("stale");
    }
    const { message, schedule } = await failure(explore(program, { runs: 100 }));
    expect(message).toContain(`the I/O in \`read\` (${at("read").replace(/.*\//, "")}) ends after`);
    for (let i = 0; i < 20; i++) {
      await expect(simulate(program, { schedule })).rejects.toThrow("stale");
    }
  });

  test("keeps one view's calls in order, and not those of two", async () => {
    const db = externalize(await store(), "send", "session");
    const other = await db.session();
    const readBack = (reader) => async () => {
      await db.send("set", "key", 0);
      return (await Promise.all([db.send("set", "key", 1), reader.send("get", "key")]))[1];
    };
    expect(await allValues(readBack(db))).toEqual([1]);
    expect(await allValues(readBack(other))).toEqual([0, 1]);
  });

  test.each([
    ["a fake", fake],
    ["a sleep", () => sleep(5)],
  ])("goes on past a call that is blocked on a lock, held across %s", async (_, pause) => {
    const db = externalize(await store(), "send");
    async function increment() {
      await db.send("lock");
      await db.send("set", "n", (await db.send("get", "n")) + ((await pause()) ?? 1));
      await db.send("unlock");
    }
    async function program() {
      await db.send("set", "n", 0);
      await Promise.all([increment(), increment()]);
      expect(await db.send("get", "n")).toBe(2);
    }
    await explore(program, { runs: 20 });
  });

  describe("of a pool", () => {
    /** Its connections say how they were given back. */
    function pool() {
      const returns = [];
      const connect = async () => ({ query: fake, release: (isBroken) => returns.push(isBroken) });
      return [externalize({ connect, query: fake }, "connect", "query"), returns];
    }

    test("closes the connections that a failed run still holds, and no others", async () => {
      const [db, returns] = pool();
      async function program() {
        (await db.connect()).release();
        await db.connect();
        throw new Error("midway");
      }
      await expect(simulate(program)).rejects.toThrow("midway");
      expect(returns).toEqual([undefined, true]);
    });

    test("reports a connection that is not given back, unless leaks are ignored", async () => {
      const [db, returns] = pool();
      await simulate(() => db.connect(), { leaks: "ignore" });
      expect(returns).toEqual([]);
      await expect(simulate(() => db.connect())).rejects.toThrow(/^leak: .* back to its pool/);
    });
  });

  test("runs the other methods at once on the real platform, and is the client outside", async () => {
    const client = await store();
    const db = externalize(client, "send");
    expect((await simulate(async () => db.year())).value).toBe(client.year());
    expect([await db.send("set", "a", 1), db.constructor, db.send]).toEqual([
      1,
      client.constructor,
      db.send,
    ]);
  });

  test("refuses what is not a client and its methods", () => {
    expect(() => externalize(new Map(), "size")).toThrow(/a method of the client; got "size"/);
    expect(() => externalize(new Map())).toThrow("needs the names of methods");
    expect(() => externalize(undefined, "get")).toThrow(TypeError);
  });
});
