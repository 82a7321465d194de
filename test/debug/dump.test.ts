import { go, RWMutex } from "gochan";
import { expect, onTestFinished, test } from "vitest";
import { dump } from "../../src/debug/dump.js";
import { Ledger } from "../../src/debug/ledger.js";
import { dismiss, summon } from "../../src/trace/observer.js";
import { idle } from "../support/idle.js";
import { range } from "../support/values.js";

test("a dump looks at each blocked reader a few times, however many locks there are", async () => {
  const ledger = new Ledger(() => {});
  summon(ledger);
  onTestFinished(() => (dismiss(ledger), ledger.close()));
  const locks = range(1000).map(() => new RWMutex());
  for (const lock of locks) if (lock.tryLock()) go(() => lock.rLock());
  await idle();

  let looks = 0;
  const snapshot = ledger.snapshot(0);
  const waits = snapshot.waits.map(
    (wait) => new Proxy(wait, { get: (_, key) => (looks++, wait[key]) }),
  );
  expect(dump({ ...snapshot, waits })).toContain("1000 blocked waits");
  expect(looks / locks.length).toBeLessThan(50);
});
