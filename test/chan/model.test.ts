// Runs random operations on real channels and on a model made of plain arrays, and compares every
// result. Selects use priority, so that the model knows which case wins.
import fc from "fast-check";
import { Chan, select, sendCase } from "gochan";
import { expect, test } from "vitest";
import { idle, parked, track } from "../support/idle.js";

class Model {
  blocked = [];

  constructor(caps) {
    this.chans = caps.map((cap) => ({ cap, buffer: [], closed: false }));
  }

  /** Completes the longest-blocked operation that has a matching case, and returns that case. */
  wake(chan, send, result) {
    const matches = (c) => c.chan === chan && c.send === send;
    const op = this.blocked.find(({ cases }) => cases.some(matches));
    if (!op) return undefined;
    const index = op.cases.findIndex(matches);
    this.finish(op, result === "panic" ? result : [index, ...result]);
    return op.cases[index];
  }

  finish(op, result) {
    this.blocked = this.blocked.filter((other) => other !== op);
    op.result = result;
  }

  attempt({ chan, send, value }) {
    const { cap, buffer, closed } = this.chans[chan];
    if (send) {
      if (closed) return "panic";
      if (this.wake(chan, false, [value, true])) return [];
      return buffer.length < cap && buffer.push(value) ? [] : undefined;
    }
    const sender = this.wake(chan, true, []);
    if (sender) buffer.push(sender.value);
    return buffer.length > 0 ? [buffer.shift(), true] : closed ? [undefined, false] : undefined;
  }

  start(cases) {
    const op = { cases, result: "blocked" };
    for (const [index, c] of cases.entries()) {
      const result = this.attempt(c);
      if (result) return { result: result === "panic" ? result : [index, ...result] };
    }
    this.blocked.push(op);
    return op;
  }

  close(chan) {
    this.chans[chan].closed = true;
    while (this.wake(chan, false, [undefined, false]));
    while (this.wake(chan, true, "panic"));
  }
}

function start(chans, cases, plain, signal) {
  const [{ chan, send, value }] = cases;
  if (plain && send) return chans[chan].send(value, { signal }).then(() => [0]);
  if (plain) return chans[chan].recv({ signal }).then((received) => [0, ...received]);
  const list = cases.map((c) => (c.send ? sendCase(chans[c.chan], c.value) : chans[c.chan]));
  return select(list, { priority: true, signal }).then((r) =>
    "ok" in r ? [r.case, r.value, r.ok] : [r.case],
  );
}

/** The invariants that open src/chan/chan.ts. */
function expectInvariants(ch) {
  const { sendq, recvq } = ch;
  expect(ch.len).toBeLessThanOrEqual(ch.cap);
  if (recvq.first) expect(ch.len).toBe(0);
  if (sendq.first) expect(ch.len).toBe(ch.cap);
  if (sendq.first && recvq.first) {
    expect(
      new Set([sendq.first, sendq.last, recvq.first, recvq.last].map((w) => w.wait)).size,
    ).toBe(1);
  }
  if (ch.closed) expect(parked(ch)).toBe(0);
}

const oneCase = fc.record({ chan: fc.nat(1), send: fc.boolean(), value: fc.integer() });
const cases = (maxLength) => fc.array(oneCase, { minLength: 1, maxLength });
const command = fc.oneof(
  { weight: 8, arbitrary: fc.record({ cases: cases(1), plain: fc.constant(true) }) },
  { weight: 5, arbitrary: fc.record({ cases: cases(3) }) },
  { weight: 2, arbitrary: fc.record({ abort: fc.nat() }) },
  { weight: 1, arbitrary: fc.record({ close: fc.nat(1) }) },
);
const cap = fc.constantFrom(0, 0, 1, 2, 5, Infinity);

test("channels behave as the reference model, and keep their invariants", () =>
  fc.assert(
    fc.asyncProperty(
      fc.tuple(cap, cap),
      fc.array(command, { size: "medium" }),
      async (caps, commands) => {
        const model = new Model(caps);
        const chans = caps.map((cap) => new Chan(cap));
        const ops = [];

        for (const { cases, plain, abort, close } of commands) {
          if (cases) {
            const controller = new AbortController();
            const real = track(start(chans, cases, plain, controller.signal));
            ops.push({ controller, real, expected: model.start(cases) });
          } else if (close !== undefined && !model.chans[close].closed) {
            chans[close].close();
            model.close(close);
          } else if (abort !== undefined && ops.length > 0) {
            const { controller, expected } = ops[abort % ops.length];
            controller.abort({ name: "aborted" });
            if (expected.result === "blocked") model.finish(expected, "aborted");
          }
          chans.forEach(expectInvariants);
          expect(chans.map((ch) => ch.len)).toEqual(model.chans.map(({ buffer }) => buffer.length));
        }

        await idle();
        const result = ({ state, value }) =>
          state === "pending"
            ? "blocked"
            : value.name === "PanicError"
              ? "panic"
              : (value.name ?? value);
        expect(ops.map(({ real }) => result(real))).toEqual(
          ops.map(({ expected }) => expected.result),
        );
      },
    ),
  ));
