// Servers of the program, under network: true.
/* global fetch */
import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import axios from "axios";
import express from "express";
import Fastify from "fastify";
import { explore, external, fake, simulate } from "gochan/testing";
import { Server as IoServer } from "socket.io";
import { io } from "socket.io-client";
import request from "supertest";
import { WebSocket, WebSocketServer } from "ws";
import { afterAll, raceAndFix, serial, test } from "./harness.js";

/** A shop with one item. `buy` resolves to whether the caller got it. */
function shop(isFixed) {
  let stock = 1;
  const store = fake({ get: () => stock, set: (n) => void (stock = n) }, { upTo: 0 });
  const inTurn = serial(isFixed);
  return () =>
    inTurn(async () => {
      const left = await store.get();
      if (left > 0) await store.set(left - 1);
      return left > 0;
    });
}

const soldOnce = async (buy) =>
  assert.deepEqual((await Promise.all([buy(), buy()])).sort(), [false, true]);
const appOf = (buy) =>
  express()
    .use(express.json())
    .post("/buy", async (_, res) => res.json(await buy()));

test("supertest and express", async () => {
  const report = await raceAndFix("supertest", (isFixed) => {
    const app = appOf(shop(isFixed));
    return soldOnce(async () => (await request(app).post("/buy?token=secret").send({})).body);
  });
  assert.match(report, /POST \/buy arrives +http\.cases\.js:\d+/);
  assert.doesNotMatch(report, /secret/);
});

test("fastify and fetch", () =>
  raceAndFix("fastify", async (isFixed) => {
    const app = Fastify().post("/buy", shop(isFixed));
    const url = await app.listen({ port: 0 });
    await soldOnce(async () => (await fetch(`${url}/buy`, { method: "POST" })).json());
    await app.close();
  }));

let buy = async () => true;
const early = appOf(() => buy()).listen(0, "127.0.0.1");
await once(early, "listening");
afterAll(() => (early.closeAllConnections(), early.close()));
const earlyUrl = `http://127.0.0.1:${early.address().port}/buy`;

test("axios, and a server and a kept connection from before the search", async () => {
  const post = async () => (await axios.post(earlyUrl, {}, { proxy: false })).data;
  assert.equal(await post(), true);
  await raceAndFix("axios", (isFixed) => ((buy = shop(isFixed)), soldOnce(post)));
  buy = async () => "afterwards";
  assert.equal(await post(), "afterwards");
});

test("ws", () =>
  raceAndFix("ws", async (isFixed) => {
    const [buy, server] = [shop(isFixed), new WebSocketServer({ port: 0 })];
    server.on("connection", (socket) =>
      socket.on("message", async () => socket.send(`${await buy()}`)),
    );
    await once(server, "listening");
    await soldOnce(async () => {
      const socket = new WebSocket(`ws://localhost:${server.address().port}`);
      await once(socket, "open");
      socket.send("buy");
      const [answer] = await once(socket, "message");
      socket.close();
      return JSON.parse(answer);
    });
    server.close();
  }));

test("socket.io", () =>
  raceAndFix(
    "socket.io",
    async (isFixed) => {
      const [buy, server] = [shop(isFixed), http.createServer()];
      const rooms = new IoServer(server);
      rooms.on("connection", (socket) => socket.on("buy", async (ack) => ack(await buy())));
      await once(server.listen(0), "listening");
      await soldOnce(async () => {
        const socket = io(`http://localhost:${server.address().port}`, { forceNew: true });
        return socket.emitWithAck("buy").finally(() => socket.close());
      });
      await rooms.close();
    },
    { runs: 20 },
  ));

test("a request in external is said not to be varied", async () => {
  buy = async () => true;
  const post = () => external(async () => (await fetch(earlyUrl, { method: "POST" })).json());
  const { assumes } = await explore(() => Promise.all([post(), post()]), { runs: 2 });
  assert.match(assumes.join(), /ran inside a real call/);
});

test("nock is no socket, and its replies come in any order", async () => {
  const { default: nock } = await import("nock");
  const get = (page) =>
    axios.get(`http://shop.test/${page}`, { proxy: false }).then(({ data }) => data);
  async function program() {
    nock.cleanAll();
    nock("http://shop.test").get("/old").reply(200, "old").get("/new").reply(200, "new");
    let shown;
    await Promise.all(["old", "new"].map(async (page) => (shown = await get(page))));
    assert.equal(shown, "new");
  }
  nock.disableNetConnect();
  try {
    await simulate(program);
    await assert.rejects(
      explore(program, { runs: 100 }),
      /^SimulationError: error: .*AssertionError/,
    );
  } finally {
    nock.restore();
  }
});
