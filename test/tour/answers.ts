// Answers that a learner might give, each as a change to the exercise's solution.

/** What to replace, and with what. */
type Change = [string | RegExp, string];

const BODY = /(?<=^export .*\{\n)[^]*(?=\}\n$)/m;

/** Each is named for its mistake, and ends with what the learner must be told. */
export const wrong: Record<string, Record<string, [...Change, RegExp]>> = {
  "first-send": {
    "does not await": ["await ", "", /returned before/],
    "only tries": ["await out.send", "out.trySend", /deadlock|returned before/],
    closes: ["`);", "`); out.close();", /two greeters/],
  },
  countdown: {
    "never closes": ["out.close();", "", /deadlock/],
    "closes at once": [/out.close\(\);\s+\}\);/, "}); out.close();", /panic|should be/],
    "counts to 0": ["n > 0", "n >= 0", /not \[3, 2, 1, 0\]/],
  },
  timeout: {
    "takes 0 for a close": ['r.ok ? r.value : "closed"', 'r.value || "closed"', /should be 0/],
    "takes a close for a timeout": [
      '"timeout") return',
      '"timeout" || !r.ok) return',
      /no timeout/,
    ],
    "receives in a goroutine": [
      BODY,
      `const got = new Chan(1); go(async () => got.send(await ch.recv()));
       const r = await select({ got, timeout: after(ms) });
       return r.case === "timeout" ? "timeout" : r.value[1] ? r.value[0] : "closed";`,
      /late number/,
    ],
  },
  cycle: {
    "looks at done, then sends": [
      /const r = [^]*break;/,
      "if (done.tryRecv()) break; await out.send(words[i % words.length]);",
      /still waiting to send/,
    ],
    "leaves the output open": ["break;", "return;", /still open/],
  },
  "new-worker": {
    "ignores done": [/await select.*/, "await out.send(result);", /still waiting to send/],
    "lets the error escape": ["result = error as Error", "throw error", /task failed/],
    "sends the error without done": [
      "result = error as Error;",
      "await out.send(error); return out.close();",
      /then the task fails/,
    ],
  },
  merge: {
    "each forwarder closes": [/\}\n {4}\}\);/, "} out.close(); });", /panic|should be/],
    "counts a forwarder once it runs": [
      /forwarders.go\(async function forwarder\(\) \{([^]*?)\n {4}\}\);/,
      "go(async () => { forwarders.add(); try {$1} finally { forwarders.done(); } });",
      /panic|should be/,
    ],
    "ignores done": [/const r = [^]*return;/, "await out.send(value);", /walks away/],
    "reads the inputs in turn": [
      /for \(const input of inputs\) \{\s+(.*)\n([^]*?)\n {4}\}\);\s+\}/,
      "$1 for (const input of inputs) $2 });",
      /quiet input/,
    ],
    // The goroutines meet only in a plain variable, so a search that sees only channels would miss it.
    "counts down across an await": [
      BODY,
      `const out = new Chan(); let left = inputs.length; if (left === 0) out.close();
       for (const input of inputs) go(async () => {
         for await (const value of input) await select({ done, sent: sendCase(out, value) });
         const after = left - 1; await Promise.resolve(); left = after;
         if (left === 0) out.close();
       });
       return out;`,
      /deadlock/,
    ],
    "uses gochan's own": [
      BODY,
      'return require("gochan").merge(inputs, done);',
      /without gochan's merge/,
    ],
  },
  gather: {
    "stops at the first close": ["results || errors", "results && errors", /leak|should be/],
    "spins on a closed channel": [
      BODY,
      `const all = { results: [], errors: [] }, closed = new Set();
       while (closed.size < 2) {
         const r = await select({ results, errors });
         if (r.ok) all[r.case].push(r.value); else closed.add(r.case);
       }
       return all;`,
      /livelock/,
    ],
  },
  "first-error": {
    "passes on the caller's context": ["id, groupCtx", "id, ctx", /not cancelled/],
    "keeps the order of arrival": [/pages\[index\] = (.*);/, "pages.push($1);", /keep their order/],
    "ignores the caller's context": [
      "withContext(ctx)",
      "withContext(background())",
      /should reject/,
    ],
  },
  pool: {
    "does not wait for the workers": ["await workers.wait();", "", /the results should be/],
    "never closes": ["indexes.close();", "", /deadlock/],
    "works in batches": [
      BODY,
      `const results = [];
       for (let i = 0; i < jobs.length; i += size) results.push(...await Promise.all(jobs.slice(i, i + size).map(work)));
       return results;`,
      /stood idle/,
    ],
  },
  inbox: {
    "trusts an old wake-up": ["while (", "if (", /should be "c"/],
    "leaves a send behind": ["this.wakeUp.trySend()", "void this.wakeUp.send()", /leak/],
    "has no buffer": ["Chan(1", "Chan(0", /deadlock/],
  },
  "own-chan": {
    "lets a blocked sender overtake": ["buffer.push(sender", "buffer.unshift(sender", /should be/],
    "forgets the blocked senders": [/for \(const sender of.*/, "", /blocked sends/],
    "serves the last receiver first": ["receivers.shift()", "receivers.pop()", /receivers get/],
    "drops the buffer at a close": [
      "closed = true;",
      "closed = true; this.buffer = [];",
      /first receive/,
    ],
  },
  account: {
    "makes a lock for each call": [
      "this.lock.withLock",
      "new Mutex().withLock",
      /allowed should be 1/,
    ],
    "does not await the write": [
      "await this.store.write",
      "void this.store.write",
      /should|store is down/,
    ],
    "keeps the lock on a failure": [
      /return this.lock.withLock\(([^]*?\n {4}\})\);/,
      "return this.lock.lock().then($1).then((paid) => (this.lock.unlock(), paid));",
      /deadlock/,
    ],
  },
  transfer: {
    "locks only one": ["second.lock.withLock(move)", "move()", /without both locks/],
    "adds one big lock": [
      /(export async[^]*)await (first.*);/,
      "const bank = new Mutex(); $1 await bank.withLock(() => $2);",
      /unrelated transfers/,
    ],
  },
  poll: {
    "sleeps through the abort": ["ms, { signal }", "ms", /during a sleep/],
    "does not pass the signal on": ["isReady({ signal })", "isReady()", /during a try/],
    "tries once regardless": ["signal.throwIfAborted();", "", /aborted already/],
  },
  stage: {
    "receives without done": ["select({ done, input })", "select({ input })", /input is silent/],
    "sends without done": ["{ done, sent", "{ sent", /nobody reads/],
    "starts from 0": ["last: number | undefined", "last = 0", /not \[5, 0\]/],
  },
};

/** Correct, and unlike the solution. A checker that fails one of these raises a false alarm. */
export const right: Record<string, Change> = {
  countdown: [
    /for \(let n.*/,
    "await out.sendAll(Array.from({ length: from }, (_, i) => from - i));",
  ],
  timeout: [
    BODY,
    `const signal = AbortSignal.timeout(ms);
     return ch.recv({ signal }).then(([n, ok]) => (ok ? n : "closed"), () => "timeout");`,
  ],
  "new-worker": [/\(0, ([^]*)await select.*/, "(1, $1 await out.send(result);"],
  merge: [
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
  gather: [
    BODY,
    `const all = { results: [], errors: [] };
     const drain = async (ch, list) => { for await (const item of ch) list.push(item); };
     await Promise.all([drain(results, all.results), drain(errors, all.errors)]);
     return all;`,
  ],
  pool: [
    BODY,
    `const results = []; let next = 0;
     async function worker() { for (let i; (i = next++) < jobs.length; ) results[i] = await work(jobs[i]); }
     await Promise.all(Array.from({ length: size }, worker));
     return results;`,
  ],
  inbox: [
    BODY,
    `messages = new Chan(Infinity);
     put(message) { this.messages.trySend(message); }
     async take(onIdle) { if (this.messages.len === 0) await onIdle(); return (await this.messages.recv())[0]; }`,
  ],
  account: [/private lock = (.*)([^]*)this.lock([^]*)/, "$2 lock $3 const lock = $1"],
};
