// What a monitor costs. As in channel-workloads.js, each returns the sum of 0 to n − 1.
import { once } from "node:events";
import { Agent, createServer, get } from "node:http";
import { heapUsed } from "./heap.js";

const gochan = () => import("../dist/index.js");
const debug = () => import("../dist/debug.js");
const CONNECTIONS = 16;

/** The workload as usual, and under each kind of monitor. */
function offAndOn(workload) {
  const monitored = (options) => async () => {
    (await debug()).monitor(options);
    return workload();
  };
  return {
    gochan: workload,
    "with a monitor": monitored({ onLeak() {} }),
    "with a monitor and sites": monitored({ onLeak() {}, sites: true }),
  };
}

async function messages() {
  const { Chan, go } = await gochan();
  return async (n) => {
    const ch = new Chan();
    go(async () => {
      for (let i = 0; i < n; i++) await ch.send(i);
    });
    let sum = 0;
    for (let i = 0; i < n; i++) sum += (await ch.recv())[0];
    return sum;
  };
}

/** The client is in the same process, so an operation is both ends of a request. */
async function requests() {
  const { Chan, go } = await gochan();
  const server = createServer(async (request, response) => {
    const parts = new Chan();
    for (const part of [Number(request.url.slice(1)), 1, -1]) go(() => parts.send(part));
    let sum = 0;
    for (let i = 0; i < 3; i++) sum += (await parts.recv())[0];
    response.end(String(sum));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  const to = {
    host: "127.0.0.1",
    port: server.address().port,
    agent: new Agent({ keepAlive: true }),
  };
  const ask = (i) =>
    new Promise((resolve, reject) => {
      const read = (response) => response.on("data", (body) => resolve(Number(body)));
      get({ ...to, path: `/${i}` }, read).on("error", reject);
    });
  return async (n) => {
    let [next, sum] = [0, 0];
    async function client() {
      while (next < n) {
        const answer = await ask(next++);
        sum += answer;
      }
    }
    await Promise.all(Array.from({ length: CONNECTIONS }, client));
    return sum;
  };
}

export const monitorWorkloads = {
  "monitor: an unbuffered message": { n: 1e6, cells: offAndOn(messages) },
  "monitor: an HTTP request that starts three goroutines": { n: 3e4, cells: offAndOn(requests) },
};

export const monitorGauges = {
  async "monitor: heap growth over 10 million operations: kB"() {
    const { Chan, Mutex, WaitGroup } = await gochan();
    (await debug()).monitor({ onLeak() {} });
    const mutex = new Mutex();

    /** A goroutine, a wait for it, and 98 sends, receives, locks and unlocks. */
    async function hundred() {
      const [ch, group] = [new Chan(), new WaitGroup()];
      group.go(async () => {
        for (let i = 0; i < 48; i++) await ch.send({});
      });
      await mutex.lock();
      for (let i = 0; i < 48; i++) await ch.recv();
      mutex.unlock();
      await group.wait();
    }
    for (let i = 0; i < 1e3; i++) await hundred();
    const before = heapUsed();
    for (let i = 0; i < 1e5; i++) await hundred();
    return (heapUsed() - before) / 1000;
  },
};
