// Wrong answers that a learner might give, each as a change to the exercise's solution.

/** What to replace, and with what. */
export type Change = [string | RegExp, string];

export const BODY = /(?<=^export .*\{\n)[^]*(?=\}\n$)/m;

/** An answer whose send does not look at `done`, behind buffers that may hide that. */
function behindBuffers(send: RegExp, plain: string) {
  const sizes = [
    [2, /still waiting to send/],
    [100, /still waiting to send/],
    [Infinity, /at most 100/],
  ];
  return Object.fromEntries(
    sizes.map(([size, reason]) => [
      `ignores done behind a buffer of ${size}`,
      [new RegExp(`\\(0, ([^]*)${send.source}`), `(${size}, $1 ${plain}`, reason],
    ]),
  );
}

/** Each is named for its mistake, and ends with what the learner must be told. */
export const wrong: Record<string, Record<string, [...Change, RegExp]>> = {
  "first-send": {
    spins: [/await out.send(.*);/, "while (!out.trySend$1) await gosched();", /round and round/],
    "sleeps in place of waiting": [
      /await (out.*);/,
      "void $1; await sleep(100);",
      /should come at/,
    ],
    "gives up after a while": [
      /await out.send(.*);/,
      "await select({ sent: sendCase(out, $1), late: after(60_000) });",
      /returned before/,
    ],
    "knows only two names": ["${name}", '${name === "Bo" ? "Bo" : "Ada"}', /greetings should be/],
    "does not await": ["await ", "", /returned before/],
    "only tries": ["await out.send", "out.trySend", /deadlock|returned before/],
    closes: ["`);", "`); out.close();", /channel was closed/],
  },
  countdown: {
    "sends without awaiting, and sleeps": [
      /await (out.send.n.);/,
      "void $1; await sleep(100);",
      /should come at|panic/,
    ],
    "keeps its channel outside": [/(export.*)\s+(const out.*)/, "$2 $1", /second time/],
    "never closes": ["out.close();", "", /deadlock/],
    "closes at once": [/out.close\(\);\s+\}\);/, "}); out.close();", /panic|should be/],
    "counts to 0": ["n > 0", "n >= 0", /not \[3, 2, 1, 0\]/],
  },
  timeout: {
    polls: [
      BODY,
      `for (let t = 0; t < ms; t += 10) { const r = ch.tryRecv(); if (r) return r[1] ? r[0] : "closed"; await sleep(10); }
       return "timeout";`,
      /should/,
    ],
    "has a timeout of its own": ["after(ms)", "after(50)", /should/],
    "takes 0 for a close": ['r.ok ? r.value : "closed"', 'r.value || "closed"', /should be 0/],
    "takes a close for a timeout": [
      '"timeout") return',
      '"timeout" || !r.ok) return',
      /should be "closed"/,
    ],
    "receives in a goroutine": [
      BODY,
      `const got = new Chan(1); go(async () => got.send(await ch.recv()));
       const r = await select({ got, timeout: after(ms) });
       return r.case === "timeout" ? "timeout" : r.value[1] ? r.value[0] : "closed";`,
      /left on the channel/,
    ],
  },
  cycle: {
    "expects two words": ["i % words.length", "i % 2", /values should be/],
    "skips an empty word": [
      "const r =",
      "if (!words[i % words.length] && words.some(Boolean)) continue; const r =",
      /values should be/,
    ],
    "rotates the caller's array": [
      /const r = (.*)words.i % words.length.!(.*)/,
      "const r = $1words[0]$2 words.push(words.shift());",
      /caller's array/,
    ],
    "stops after a hundred": ["i = 0; ;", "i = 0; i < 100;", /values should be/],
    "looks at done, then sends": [
      /const r = [^]*break;/,
      "if (done.tryRecv()) break; await out.send(words[i % words.length]);",
      /still waiting to send/,
    ],
    "leaves the output open": ["break;", "return;", /still open/],
  },
  "new-worker": {
    "drops a result of 0": [
      "await select",
      "if (result) await select",
      /should be \[0\], not \[\]/,
    ],
    "drops undefined": [
      "await select",
      "if (result !== undefined) await select",
      /should be \[undefined\]/,
    ],
    "wraps the error": ["error as Error", "new Error(error.message)", /not a copy/],
    "tries again": ["error as Error", "await task().catch((again) => again)", /number of calls/],
    "hides gochan's own in a try": [
      BODY,
      'try { return require("gochan").newWorker(task, done); } catch {}',
      /^Not yet: this exercise is to be done without gochan's newWorker/,
    ],
    "ignores done": [/await select.*/, "await out.send(result);", /still waiting to send/],
    "lets the error escape": ["result = error as Error", "throw error", /task failed/],
    "sends the error without done": [
      "result = error as Error;",
      "await out.send(error); return out.close();",
      /still waiting to send/,
    ],
  },
  merge: {
    "collects a whole input first": [
      "for await (const value of input) {",
      "const all = []; for await (const value of input) all.push(value); for (const value of all) {",
      /still open/,
    ],
    ...behindBuffers(/const r = [^]*return;/, "await out.send(value);"),
    "drops repeats": [
      /(for await.*)/,
      "let last = {}; $1 if (value === last) continue; last = value;",
      /input 0 should be/,
    ],
    "stops at undefined": [
      "const r =",
      "if (value === undefined) return; const r =",
      /input 0 should be/,
    ],
    "has four forwarders": [
      /for \(const input of inputs\) \{\s+(.*)\n([^]*?)\n {4}\}\);\s+\}/,
      "const left = [...inputs]; for (let i = 0; i < 4; i++) $1 for (let input; (input = left.shift()); ) $2 });",
      /quiet input/,
    ],
    "each forwarder closes": [/\}\n {4}\}\);/, "} out.close(); });", /panic|should be/],
    "counts a forwarder once it runs": [
      /forwarders.go\(async function forwarder\(\) \{([^]*?)\n {4}\}\);/,
      "go(async () => { forwarders.add(); try {$1} finally { forwarders.done(); } });",
      /panic|should be/,
    ],
    "ignores done": [/const r = [^]*return;/, "await out.send(value);", /still waiting to send/],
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
      /deadlock|still open/,
    ],
    "uses gochan's own": [
      BODY,
      'return require("gochan").merge(inputs, done);',
      /^Not yet: this exercise is to be done without gochan's merge/,
    ],
  },
  gather: {
    "drops a repeated error": [
      "all.errors.push(r.value)",
      "all.errors = [...new Set([...all.errors, r.value])]",
      /errors should be/,
    ],
    "gives up when it is quiet": [
      /results, errors \}\);/,
      'results, errors, quiet: after(5000) }); if (r.case === "quiet") break;',
      /still open/,
    ],
    "stops at the first close": ["results || errors", "results && errors", /still open/],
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
    "loads ten at a time": [
      "const pages",
      "group.setLimit(10); const pages",
      /should come at|not cancelled/,
    ],
    "finds a page's place by its id": ["pages[index]", "pages[ids.indexOf(id)]", /pages should be/],
    "drops an empty page": ["return pages", "return pages.filter(Boolean)", /pages should be/],
    "passes on the caller's context": ["id, groupCtx", "id, ctx", /not cancelled/],
    "keeps the order of arrival": [
      /pages\[index\] = (.*);/,
      "pages.push($1);",
      /the pages should be/,
    ],
    "ignores the caller's context": [
      "withContext(ctx)",
      "withContext(background())",
      /should reject/,
    ],
  },
  pool: {
    "always has two workers": ["i < size", "i < 2", /at once|stood idle/],
    "finds a result's place by its job": [
      "results[index]",
      "results[jobs.indexOf(jobs[index])]",
      /results should be/,
    ],
    "fills a buffer before the workers start": [
      /Chan<number>\(0([^]*?)(for \(let i[^]*?)(for \(const index of jobs.*)/,
      "Chan<number>(100$1 $3 $2",
      /deadlock/,
    ],
    "does not wait for the workers": ["await workers.wait();", "", /still running/],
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
    "leaves a receive behind when onIdle fails": [
      /Chan\(1([^]*)await onIdle[^]*recv\(\);/,
      "Chan(0$1 await Promise.all([this.wakeUp.recv(), onIdle()]);",
      /onIdle fails[^]*deadlock/,
    ],
    "does not await onIdle": ["await onIdle()", "void onIdle()", /onIdle was still running/],
    "idles with a message there": [
      "while (",
      "await onIdle(); while (",
      /though a message was there/,
    ],
    polls: ["this.wakeUp.recv()", "sleep(1)", /should come at|round and round/],
    "takes an empty message for none": [
      "this.messages.length === 0",
      "!this.messages[0]",
      /though a message|deadlock/,
    ],
    "trusts an old wake-up": ["while (", "if (", /should be "c"/],
    "leaves a send behind": ["this.wakeUp.trySend()", "void this.wakeUp.send()", /leak/],
    "has no buffer": ["Chan(1", "Chan(0", /deadlock/],
  },
  "own-chan": {
    "looks at closed when it wakes": [
      "else this.receivers.push(resolve);",
      "else this.receivers.push((r) => queueMicrotask(() => resolve(this.closed ? [undefined, false] : r)));",
      /a recv/,
    ],
    "takes undefined for an empty buffer": [
      "this.buffer.length > 0",
      "this.buffer[0] !== undefined",
      /a recv/,
    ],
    "throws where it should reject": [
      "return new Promise((resolve, reject)",
      'if (this.closed) throw new Error("closed"); $&',
      /not "thrown"/,
    ],
    "lets a blocked sender overtake": ["buffer.push(sender", "buffer.unshift(sender", /should be/],
    "forgets the blocked senders": [/for \(const sender of.*/, "", /"rejected", not "waiting"/],
    "serves the last receiver first": ["receivers.shift()", "receivers.pop()", /a recv/],
    "drops the buffer at a close": ["closed = true;", "closed = true; this.buffer = [];", /a recv/],
  },
  account: {
    "waits with if where it needs while": [
      /private lock = .*/,
      `private busy = false;
      private turns = [];
      private lock = { withLock: async (fn) => {
        if (this.busy) await new Promise((resolve) => this.turns.push(resolve));
        this.busy = true;
        try { return await fn(); } finally { this.busy = false; this.turns.shift()?.(); }
      } };`,
      /paid out|the balance/,
    ],
    "keeps the lock when a read fails": [
      /return this.lock.withLock[^]*?\n {4}\}\);/,
      `return this.lock.lock().then(async () => {
         const balance = await this.store.read();
         try { return balance >= amount && (await this.store.write(balance - amount), true); }
         finally { this.lock.unlock(); }
       });`,
      /read 1[^]*deadlock/,
    ],
    "remembers the balance": [
      /await this.store.read\(\)([^]*- amount\);)/,
      "(this.known ??= await this.store.read())$1 this.known -= amount;",
      /after a deposit/,
    ],
    "takes a failure for a refusal": [/\n {4}\}\);/, "}).catch(() => false);", /should be/],
    "makes a lock for each call": ["this.lock.withLock", "new Mutex().withLock", /paid out/],
    "does not await the write": ["await this.store.write", "void this.store.write", /paid out/],
    "keeps the lock on a failure": [
      /return this.lock.withLock\(([^]*?\n {4}\})\);/,
      "return this.lock.lock().then($1).then((paid) => (this.lock.unlock(), paid));",
      /deadlock/,
    ],
  },
  transfer: {
    "keeps the locks when the move fails": [
      /await first.*/,
      "await first.lock.lock(); await second.lock.lock(); await move(); first.lock.unlock(); second.lock.unlock();",
      /left locked/,
    ],
    "holds one big lock while it takes the two": [
      /(export async[^]*)await first.*/,
      `const bank = new Mutex(); $1 await bank.withLock(async () => { await from.lock.lock(); await to.lock.lock(); });
       try { await move(); } finally { from.lock.unlock(); to.lock.unlock(); }`,
      /shares no account/,
    ],
    "locks only one": ["second.lock.withLock(move)", "move()", /without both locks/],
    "adds one big lock": [
      /(export async[^]*)await (first.*);/,
      "const bank = new Mutex(); $1 await bank.withLock(() => $2);",
      /shares no account/,
    ],
  },
  poll: {
    "leaves a plain timer set": [
      "sleep(ms, { signal })",
      "Promise.race([new Promise((done) => setTimeout(done, ms)), sleep(ms, { signal })])",
      /never cleared/,
    ],
    "listens for an abort that has already come": [
      "sleep(ms, { signal })",
      `new Promise((resolve, reject) => {
       const stop = () => (clearTimeout(timer), reject(signal.reason));
       const timer = setTimeout(() => resolve(signal.removeEventListener("abort", stop)), ms);
       signal.addEventListener("abort", stop);
     })`,
      /the rejection should come at/,
    ],
    "races its loop against the abort": [
      /while .*/,
      `const aborted = new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
       await Promise.race([aborted, (async () => { while (!(await isReady())) await sleep(ms); })()]);`,
      /called again after/,
    ],
    "leaves its sleep running": [
      "sleep(ms, { signal })",
      "Promise.race([sleep(ms), sleep(ms, { signal })])",
      /left waiting/,
    ],
    "takes a failure for a no": [
      "isReady({ signal })",
      "isReady({ signal }).catch(() => false)",
      /should reject/,
    ],
    "sleeps through the abort": ["ms, { signal }", "ms", /during a sleep/],
    "does not pass the signal on": ["isReady({ signal })", "isReady()", /during a try/],
    "tries once regardless": ["signal.throwIfAborted();", "", /beforehand/],
  },
  stage: {
    ...behindBuffers(/const r = [^]*break;/, "await out.send(last);"),
    "remembers the last number outside": [/(export[^]*)(let last.*)/, "$2 $1", /second time/],
    "receives without done": ["select({ done, input })", "select({ input })", /still open/],
    "sends without done": ["{ done, sent", "{ sent", /still waiting to send/],
    "starts from 0": ["last: number | undefined", "last = 0", /not \[5, 0\]/],
  },
};
