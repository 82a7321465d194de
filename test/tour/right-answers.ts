// Answers that are correct, and unlike the solution. To fail one of these is a false alarm.
import { BODY, type Change } from "./wrong-answers.js";

const backingOff = (wait: string): Change => [
  /await first.*/,
  `for (;;) {
     await from.lock.lock();
     if (to.lock.tryLock()) break;
     from.lock.unlock();
     await ${wait};
   }
   try { await move(); } finally { from.lock.unlock(); to.lock.unlock(); }`,
];

export const right: Record<string, Record<string, Change>> = {
  "first-send": { "a select": [/out.send(.*);/, "select([sendCase(out, $1)]);"] },
  countdown: {
    sendAll: [
      /for \(let n.*/,
      "await out.sendAll(Array.from({ length: from }, (_, i) => from - i));",
    ],
    "queued sends": [
      /for \(let n.*/,
      "await Promise.all(Array.from({ length: from }, (_, i) => out.send(from - i)));",
    ],
  },
  timeout: {
    "a signal": [
      BODY,
      `const signal = AbortSignal.timeout(ms);
     return ch.recv({ signal }).then(([n, ok]) => (ok ? n : "closed"), () => "timeout");`,
    ],
    "a sleeping goroutine": [
      /const r = (.*)after.ms./,
      "const late = new Chan(); go(() => sleep(ms).then(() => late.close())); const r = $1late",
    ],
  },
  cycle: {
    "two loops": [
      /for \(let i[^]*close\(\);/,
      `try {
       while (true) for (const word of words) if ((await select({ done, sent: sendCase(out, word) })).case === "done") return;
     } finally { out.close(); }`,
    ],
  },
  "new-worker": {
    "a buffer of one": [/\(0, ([^]*)await select.*/, "(1, $1 await out.send(result);"],
    "the lesson's catch": [
      /let result[^]*Error;\s+\}/,
      "const result = await task().catch((error) => error);",
    ],
    "a look at done first": ["let result", "if (done.tryRecv()) return out.close(); let result"],
  },
  merge: {
    "one select over all inputs": [
      BODY,
      `const out = new Chan(), open = [...inputs];
     go(async () => {
       while (open.length > 0) {
         const r = await select(open);
         if (!r.ok) open.splice(r.case, 1);
         else if ((await select({ done, sent: sendCase(out, r.value) })).case === "done") break;
       }
       out.close();
     });
     return out;`,
    ],
    "Promise.all": [
      BODY,
      `const out = new Chan();
     async function forward(input) {
       for (let r; (r = await select({ done, input })).ok; ) await select({ done, sent: sendCase(out, r.value) });
     }
     void Promise.all(inputs.map(forward)).then(() => out.close());
     return out;`,
    ],
  },
  gather: {
    "two loops": [
      BODY,
      `const all = { results: [], errors: [] };
     const drain = async (ch, list) => { for await (const item of ch) list.push(item); };
     await Promise.all([drain(results, all.results), drain(errors, all.errors)]);
     return all;`,
    ],
  },
  "first-error": {
    allSettled: [
      BODY,
      `const [inner, cancel] = withCancel(ctx), errors = [];
     const loads = ids.map((id) => load(id, inner).catch((error) => (errors.push(error), cancel())));
     await Promise.allSettled(loads);
     cancel();
     if (errors.length > 0) throw errors[0];
     return Promise.all(loads);`,
    ],
  },
  pool: {
    "a shared index": [
      BODY,
      `const results = []; let next = 0;
     async function worker() { for (let i; (i = next++) < jobs.length; ) results[i] = await work(jobs[i]); }
     await Promise.all(Array.from({ length: size }, worker));
     return results;`,
    ],
    "a channel of tokens": [
      BODY,
      `const tokens = new Chan(size);
     return Promise.all(jobs.map(async (job) => { await tokens.send(); try { return await work(job); } finally { tokens.tryRecv(); } }));`,
    ],
  },
  inbox: {
    "one channel": [
      BODY,
      `messages = new Chan(Infinity);
     put(message) { this.messages.trySend(message); }
     async take(onIdle) { if (this.messages.len === 0) await onIdle(); return (await this.messages.recv())[0]; }`,
    ],
    "a second look": [
      /Chan\(1([^]*)await this.wakeUp/,
      "Chan(0$1 if (this.messages.length === 0) await this.wakeUp",
    ],
  },
  "own-chan": {
    "an async helper that does no I/O": [
      /(send\(value: T\).*)([^]*)(recv\(\).*)/,
      "async tick() {} async $1 await this.tick(); $2 async $3 await this.tick();",
    ],
    "async methods": [/send\(value: T\)([^]*)recv\(\)/, "async send(value: T)$1 async recv()"],
  },
  account: {
    "a lock outside": [/private lock = (.*)([^]*)this.lock([^]*)/, "$2 lock $3 const lock = $1"],
    "a chain of promises": [
      /return this.lock.withLock\(([^]*?\n {4}\})\);/,
      "const mine = (this.last ?? Promise.resolve()).then($1); this.last = mine.catch(() => {}); return mine;",
    ],
  },
  transfer: {
    "tryLock and a sleep": backingOff("sleep(1)"),
    "tryLock and a random sleep": backingOff("sleep(Math.random() * 20)"),
    "tryLock and a yield": backingOff("gosched()"),
  },
  poll: {
    "a timer of its own": [
      "sleep(ms, { signal })",
      `new Promise((resolve, reject) => {
       signal.throwIfAborted();
       const stop = () => (clearTimeout(timer), reject(signal.reason));
       const timer = setTimeout(() => resolve(signal.removeEventListener("abort", stop)), ms);
       signal.addEventListener("abort", stop);
     })`,
    ],
  },
  stage: { priority: ["select({ done, input })", "select({ done, input }, { priority: true })"] },
};
