/* global CompressionStream, DecompressionStream, fetch, Response */
import assert from "node:assert/strict";
import { generateKeyPair, randomBytes, scrypt } from "node:crypto";
import { once } from "node:events";
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { open, readFile, writeFile } from "node:fs/promises";
import nodeHttp from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { MessageChannel } from "node:worker_threads";
import { brotliCompress, brotliDecompress, createGunzip, createGzip } from "node:zlib";
import bcrypt from "bcrypt";
import bcryptjs from "bcryptjs";
import { explore, external } from "gochan/testing";
import { jwtVerify, SignJWT } from "jose";
import jwt from "jsonwebtoken";
import { http, HttpResponse } from "msw";
import { setupServer } from "msw/node";
import undici from "undici";
import { afterAll, fake, finds, inTime, isUndeclared, test } from "./harness.js";

const folder = mkdtempSync("files-");
const server = nodeHttp.createServer(({ url }, response) =>
  response.end(url === "/" ? "hello" : "not mocked"),
);
await once(server.listen(0, "127.0.0.1"), "listening");
const origin = `http://127.0.0.1:${server.address().port}`;
afterAll(() => {
  server.close().closeAllConnections();
  rmSync(folder, { recursive: true });
});

const secret = new Uint8Array(randomBytes(32));

/** Each gives "hello". */
const works = {
  async jose() {
    const token = new SignJWT({ sub: "hello" }).setProtectedHeader({ alg: "HS256" });
    return (await jwtVerify(await token.setExpirationTime("1m").sign(secret), secret)).payload.sub;
  },
  async jsonwebtoken() {
    const keys = await promisify(generateKeyPair)("ec", { namedCurve: "P-256" });
    const token = await promisify(jwt.sign)({ sub: "hello" }, keys.privateKey, {
      algorithm: "ES256",
    });
    return (await promisify(jwt.verify)(token, keys.publicKey)).sub;
  },
  bcrypt: async () => (await bcrypt.compare("a", await bcrypt.hash("a", 4))) && "hello",
  bcryptjs: async () => (await bcryptjs.compare("a", await bcryptjs.hash("a", 4))) && "hello",
  async scrypt() {
    const key = await promisify(scrypt)("a", await promisify(randomBytes)(8), 8, { N: 16 });
    return key.length === 8 && "hello";
  },
  brotli: async () =>
    `${await promisify(brotliDecompress)(await promisify(brotliCompress)("hello"))}`,
  CompressionStream() {
    const zipped = new Response("hello").body.pipeThrough(new CompressionStream("gzip"));
    return new Response(zipped.pipeThrough(new DecompressionStream("gzip"))).text();
  },
  async "gzip to a file and back"(id) {
    const file = join(folder, `${id}.gz`);
    await pipeline(["hello"], createGzip(), createWriteStream(file));
    return text(createReadStream(file).pipe(createGunzip()));
  },
  async "a file handle"(id) {
    await writeFile(join(folder, `${id}`), "hel");
    const file = await open(join(folder, `${id}`), "a");
    await file.write("lo");
    await file.close();
    return readFile(join(folder, `${id}`), "utf8");
  },
  async "a cold import() in a dependency"() {
    const { load } = await import("lazy-loader");
    return load();
  },
  async MessageChannel() {
    const { port1, port2 } = new MessageChannel();
    port1.postMessage("hello");
    const [message] = await once(port2, "message");
    port1.close();
    return message;
  },
};

/** Correct use passes within a timeout, and a race across the work is found and replays. */
async function isSimulated(work) {
  const greet = async (id) => assert.equal(await inTime(work(id)), "hello");
  await explore(() => Promise.all([greet(0), greet(1)]), { runs: 20 });
  async function race() {
    let last;
    await Promise.all(
      [0, 1].map((id) =>
        fake(id)
          .then(greet)
          .then(() => (last = id)),
      ),
    );
    if (last === 0) throw new Error("the first came last");
  }
  await finds(race, /the first came last/);
}

for (const [name, work] of Object.entries(works)) {
  test(`${name} needs no declaration`, () => isSimulated(work));
}

const fetchText = async (fetch, path = "/", options) =>
  (await fetch(origin + path, options)).text();

test("msw needs no declaration", async () => {
  const mock = setupServer(
    http.get(`${origin}/mock`, async () => HttpResponse.text(await fake("hello"))),
  );
  mock.listen({ onUnhandledRequest: "error" });
  try {
    await isSimulated(() => fetchText(fetch, "/mock"));
    await isSimulated(async () =>
      text(await new Promise((ok) => nodeHttp.get(`${origin}/mock`, ok))),
    );
  } finally {
    mock.close();
  }
});

test("undici's MockAgent needs no declaration", async () => {
  const dispatcher = new undici.MockAgent();
  dispatcher.disableNetConnect();
  dispatcher.get(origin).intercept({ path: "/mock" }).reply(200, "hello").persist();
  await isSimulated(() => fetchText(undici.fetch, "/mock", { dispatcher }));
  await isSimulated(async () =>
    (await undici.request(`${origin}/mock`, { dispatcher })).body.text(),
  );
});

test("a real fetch is called real I/O", async () => {
  for (let i = 0; i < 2; i++) {
    await isUndeclared(() => fetchText(fetch));
    await isUndeclared(() => inTime(fetchText(fetch)));
    await isUndeclared(
      () => new Promise((ok) => nodeHttp.get(origin, (reply) => ok(reply.resume()))),
    );
    assert.equal(await fetchText(fetch), "hello");
  }
});

test("a real fetch works in external(() => …)", () =>
  isSimulated(() => external(() => fetchText(fetch))));

test("a real fetch works in external(promise)", () =>
  isSimulated(() => external(fetchText(fetch))));
