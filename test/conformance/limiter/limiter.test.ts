import { readFileSync } from "node:fs";
import { Limiter, now, sleep } from "gochan";
import { explore } from "gochan/testing";
import { expect, test } from "vitest";

const scripts = readFileSync(new URL("scripts.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

const perSecond = (rate) => (rate < 0 ? Infinity : rate);

async function play({ rate, burst, steps }) {
  const limiter = new Limiter(perSecond(rate), burst);
  const start = now();
  const given = [];
  let time = 0;
  for (const { at, call, n } of steps) {
    await sleep(at - time);
    time = at;
    const result = limiter[call](perSecond(n));
    const refused = (error) => (error instanceof RangeError ? "refused" : error);
    given.push(call === "waitN" ? result.then(() => now() - start, refused) : result);
  }
  return Promise.all(given);
}

test("Limiter gives the times and answers that x/time/rate gives", async () => {
  expect(scripts).toHaveLength(200);
  for (const script of scripts) {
    let value;
    await explore(async () => (value = await play(script)), { runs: 1 }); // it records no call sites
    const recorded = script.steps.map(({ gives }) =>
      typeof gives === "number" ? expect.closeTo(gives, 3) : gives,
    );
    expect(value, JSON.stringify(script)).toEqual(recorded);
  }
});
