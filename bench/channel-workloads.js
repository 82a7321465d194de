// Every workload moves the numbers 0 to n − 1 and returns their sum, which the cell checks.
import { libraries } from "./libraries.js";

const gochan = () => import("../dist/index.js");

/** One cell for each library. */
const onEach = (workload, names = Object.keys(libraries)) =>
  Object.fromEntries(names.map((name) => [name, async () => workload(await libraries[name]())]));

function produce({ go, send }, ch, first, end, stride = 1) {
  go(async () => {
    for (let i = first; i < end; i += stride) await send(ch, i);
  });
}

async function consume({ recv, received }, ch, n) {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += received(await recv(ch));
  return sum;
}

const stream = (capacity) => (lib) => (n) => {
  const ch = lib.make(capacity);
  produce(lib, ch, 0, n);
  return consume(lib, ch, n);
};

const pingPong =
  ({ go, make, send, recv, received }) =>
  async (n) => {
    const [ping, pong] = [make(0), make(0)];
    go(async () => {
      for (let i = 0; i < n; i++) await send(pong, received(await recv(ping)));
    });
    let sum = 0;
    for (let i = 0; i < n; i++) {
      await send(ping, i);
      sum += received(await recv(pong));
    }
    return sum;
  };

const selectOver4 = (lib) => async (n) => {
  const chans = [0, 1, 2, 3].map(() => lib.make(0));
  chans.forEach((ch, i) => produce(lib, ch, i, n, 4));
  const [a, b, c, d] = chans;
  let sum = 0;
  for (let i = 0; i < n; i++) sum += lib.selected(await lib.select(a, b, c, d));
  return sum;
};

const fanIn = (lib) => async (n) => {
  const ch = lib.make(0);
  // Receiving starts only once every sender is blocked.
  await new Promise((allBlocked, failed) => {
    for (let i = 0; i < n; i++) {
      lib.go(async () => {
        if (i === n - 1) allBlocked();
        try {
          await lib.send(ch, i);
        } catch (error) {
          failed(error);
        }
      });
    }
  });
  return consume(lib, ch, n);
};

const forAwait = (lib) => async (n) => {
  const ch = lib.make(128);
  produce(lib, ch, 0, n);
  let [sum, count] = [0, 0];
  for await (const value of ch) {
    sum += value;
    if (++count === n) break;
  }
  return sum;
};

async function batches() {
  const { Chan } = await gochan();
  return async (n) => {
    const ch = new Chan(1024);
    function* numbers() {
      for (let i = 0; i < n; i++) yield i;
    }
    ch.sendAll(numbers()).then(() => ch.close());
    let sum = 0;
    for (let batch; (batch = await ch.recvMany(1024)).length > 0;) {
      for (const value of batch) sum += value;
    }
    return sum;
  };
}

async function bareAwait(n) {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += await i;
  return sum;
}

/** Two async functions that take turns to park on a new promise and resolve the other's. */
async function parkedHandOff(n) {
  let wakeOther;
  let sum = 0;
  async function side(first) {
    for (let i = first; i < n; i += 2) {
      const wake = wakeOther;
      const parked = new Promise((resolve) => (wakeOther = resolve));
      wake?.();
      sum += i;
      await parked;
    }
    wakeOther();
  }
  await Promise.all([side(0), side(1)]);
  return sum;
}

/** The least that a fan-in could cost: one promise for each blocked sender, in an array. */
const bareFanIn = () =>
  fanIn({
    go: (fn) => fn(),
    make: () => ({ values: [], wakers: [], taken: 0 }),
    send: (ch, value) => new Promise((resolve) => ch.values.push(value) && ch.wakers.push(resolve)),
    recv: (ch) => (ch.wakers[ch.taken](), ch.values[ch.taken++]),
    received: (value) => value,
  });
const fanInCells = (names) => ({ ...onEach(fanIn, names), "bare promises": bareFanIn });

/** `go` names the same workload in go/main.go. */
export const channelWorkloads = {
  "floor: a bare await": { n: 3e6, cells: { JavaScript: () => bareAwait } },
  "floor: a parked promise hand-off": { n: 2e6, cells: { JavaScript: () => parkedHandOff } },
  "ping-pong round trip": { n: 5e5, go: "ping-pong", cells: onEach(pingPong) },
  "unbuffered stream": { n: 1e6, go: "unbuffered", cells: onEach(stream(0)) },
  "buffer of 128": { n: 1e6, go: "buffered", cells: onEach(stream(128)) },
  "for await, buffer of 128": {
    n: 1e6,
    go: "range",
    cells: onEach(forAwait, ["gochan", "@thi.ng/csp", "ts-chan"]),
  },
  "select over 4": { n: 4e5, go: "select", cells: onEach(selectOver4) },
  "sendAll to recvMany": { n: 1e7, go: "buffered", cells: { gochan: batches } },
  "fan-in of 10,000": { n: 1e4, repeat: 30, cells: fanInCells(["gochan"]) },
  "fan-in of 100,000": { n: 1e5, go: "fan-in", cells: fanInCells() },
  "fan-in of 1,000,000": { n: 1e6, cells: fanInCells(["gochan"]) },
};
