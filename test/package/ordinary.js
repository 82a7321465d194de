// The simulator on ordinary async code. Part of program.js, so it runs on every runtime.
/* global AbortSignal, queueMicrotask, setInterval */
import { go, sleep } from "gochan";
import { explore, simulate } from "gochan/testing";

const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const kindOf = (run) =>
  run.then(
    () => "passed",
    (error) => error.kind ?? String(error),
  );

const globals = () => [
  ...[setTimeout, setInterval, queueMicrotask, Date, Date.now, Math.random, performance.now],
  ...[AbortSignal.timeout, Promise.prototype.constructor, Promise.prototype.then, Promise.all],
];

async function overdraw() {
  let balance = 100;
  const authorise = async () => {};
  async function withdraw() {
    if (balance < 100) return;
    await authorise();
    balance -= 100;
  }
  await Promise.all([withdraw(), authorise().then(withdraw)]);
  if (balance < 0) throw new Error("overdrawn");
}

async function onTheClock() {
  const start = Date.now();
  await delay(3_600_000);
  await Promise.all([delay(500), sleep(500)]);
  return Date.now() - start;
}

async function inOrder() {
  const log = [];
  queueMicrotask(() => log.push("microtask"));
  await null;
  log.push("await", ...new Set(await Promise.all([1, 2].map(async () => "ab"))));
  return log.join();
}

/** Whether `node:timers/promises`, on a host that has it, is on the simulation's clock. */
async function promisedTimer() {
  if (!globalThis.process?.getBuiltinModule) return true;
  const timers = process.getBuiltinModule("timers/promises");
  return (await simulate(() => timers.setTimeout(3_600_000))).elapsed === 3_600_000;
}

/** Whether a goroutine that loops outside a search causes no report, and goes on afterwards. */
async function besideASleeper() {
  let [ticks, stopped] = [0, false];
  go(async () => {
    for (; !stopped; ticks++) await sleep(5);
  });
  let kind = "passed";
  while (kind === "passed" && ticks < 3) kind = await kindOf(explore(onTheClock, { runs: 20 }));
  for (const seen = ticks; ticks === seen;) await sleep(5);
  stopped = true;
  return kind;
}

export async function ordinaryResults() {
  const before = globals();
  return {
    race: await explore(overdraw, { strategy: "exhaustive" }).catch(({ cause }) => cause.message),
    elapsed: (await simulate(onTheClock)).value,
    inOrder: (await simulate(inOrder)).value,
    promisedTimer: await promisedTimer(),
    leak: await kindOf(simulate(async () => go(() => new Promise(() => {})))),
    unawaited: await kindOf(simulate(async () => void Promise.reject(new Error("lost")))),
    caught: await kindOf(simulate(() => Promise.reject(new Error("kept")).catch(() => {}))),
    timed: (await explore(onTheClock, { runs: Infinity, timeLimit: 20 })).complete,
    besideASleeper: await besideASleeper(),
    restored: globals().every((value, i) => value === before[i]),
  };
}
