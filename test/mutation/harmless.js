// The mutants that no test can kill, by the reason.
const reasons = {
  "A fast path that is closed, or taken at other times, leaves the same outcome. Only the speed differs.":
    [
      "src/chan/cases.ts: value.constructor === Object → false",
      "src/chan/chan.ts: this.recvq.first !== undefined && ++this.handOffs % LEAD_EVERY === 0 && isLive() → false",
      "src/chan/chan.ts: ++this.handOffs % LEAD_EVERY === 0 → true",
      "src/chan/chan.ts: ++this.handOffs % LEAD_EVERY === 0 → ++this.handOffs % LEAD_EVERY !== 0",
      "src/chan/chan.ts: ++this.handOffs % LEAD_EVERY → ++this.handOffs * LEAD_EVERY",
      "src/chan/chan.ts: ++this.handOffs → --this.handOffs",
      "src/chan/chan.ts: { const sent = readyLater(); this.trySend(value); return sent; } → {}",
      "src/chan/chan.ts: this.holdsValue() && mayGoOn() → false",
      "src/chan/chan.ts: { const value = this.take(); return Promise.resolve([value, true]); } → {}",
      "src/chan/select.ts: count === 1 → false",
      "src/runtime/wait.ts: mayGoOn() → false",
      "src/runtime/wait.ts: result === undefined → false",
    ],
  "The count only lets `return` stop searching the queue early.": [
    "src/chan/range.ts: (range as Range<unknown>).blocked-- → (range as Range<unknown>).blocked++",
    "src/chan/range.ts: waiter && this.blocked > 0 → waiter || this.blocked > 0",
    "src/chan/range.ts: this.blocked > 0 → true",
    "src/chan/range.ts: this.blocked > 0 → this.blocked >= 0",
  ],
  "The case past the end is undefined, which is a nil channel and never ready.": [
    "src/chan/cases.ts: i < this.cases.length → i <= this.cases.length",
    "src/chan/select.ts: i < cases.length → i <= cases.length",
    "src/chan/select.ts: i < list.cases.length → i <= list.cases.length",
  ],
  "Only the moment at which the ring shrinks differs, or a slot outside its contents.": [
    "src/runtime/ring.ts: this.size * 4 < slots.length → this.size * 4 <= slots.length",
    "src/runtime/ring.ts: slots.length >= WORTH_SHRINKING → slots.length > WORTH_SHRINKING",
    "src/runtime/ring.ts: i < this.size → i <= this.size",
    'src/runtime/ring.ts: [] → ["Stryker was here"]',
  ],
  "A simulated sender gets the same panic, a few microtasks later.": [
    "src/chan/chan.ts: isLive() → true",
  ],
  "A wait that never blocks is in no report, so its name is never shown.": [
    'src/runtime/wait.ts: "" → "Stryker was here!"',
  ],
};

export const harmless = new Map(
  Object.entries(reasons).flatMap(([reason, changes]) => changes.map((change) => [change, reason])),
);
