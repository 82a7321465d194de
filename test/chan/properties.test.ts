import fc from "fast-check";
import { Chan, PanicError, select, sendCase, WaitGroup } from "gochan";
import { expect } from "vitest";
import { delay, pause, property, stopDelay } from "../support/runtimes.js";
import { collect, sorted } from "../support/values.js";

// Each way of sending calls `sent` for the values that went, and on which channel.
const sendWays = {
  async send(chans, at, values, o, sent) {
    for (const value of values) {
      await chans[at].send(value, o);
      sent(value, at);
    }
  },
  sendAll(chans, at, values, o, sent) {
    function* noting() {
      for (const value of values) {
        yield value;
        sent(value, at); // sendAll asks for the next value only once this one has gone
      }
    }
    return chans[at].sendAll(noting(), o);
  },
  async select(chans, _, values, o, sent) {
    for (const value of values) {
      sent(
        value,
        (
          await select(
            chans.map((ch) => sendCase(ch, value)),
            o,
          )
        ).case,
      );
    }
  },
};

const recvWays = {
  async recv(chans, at, o, got) {
    for (let r; (r = await chans[at].recv(o))[1];) got(r[0], at);
  },
  async recvMany(chans, at, o, got) {
    for (let batch; (batch = await chans[at].recvMany(3, o)).length > 0;) {
      expect(batch.length).toBeLessThanOrEqual(3);
      for (const value of batch) got(value, at);
    }
  },
  async range(chans, at, _, got) {
    for await (const value of chans[at]) got(value, at);
  },
  async select(chans, _, o, got) {
    const open = [...chans];
    while (open.some(Boolean)) {
      const r = await select(open, o);
      if (r.ok) got(r.value, r.case);
      else open[r.case] = null;
    }
  },
};

const actors = (ways) =>
  fc.array(
    fc.record({
      way: fc.constantFrom(...Object.keys(ways)),
      at: fc.nat(1),
      delay,
      abort: stopDelay,
      count: fc.nat(6),
    }),
    { maxLength: 4 },
  );
const channel = fc.record({ cap: fc.constantFrom(0, 0, 1, 3, Infinity), closeAfter: fc.nat(8) });

property(
  "no send succeeds after close, and each value sent arrives once, in its sender's order",
  fc.record({
    channels: fc.tuple(channel, channel),
    senders: actors(sendWays),
    receivers: actors(recvWays),
  }),
  async ({ channels, senders, receivers }) => {
    const chans = channels.map(({ cap }) => new Chan(cap));
    const [sent, got] = [
      [[], []],
      [[], []],
    ];
    const wg = new WaitGroup();

    function act({ delay, abort }, body) {
      const controller = new AbortController();
      if (abort !== undefined) wg.go(() => pause(abort).then(() => controller.abort("aborted")));
      wg.go(async () => {
        await pause(delay);
        await body({ signal: controller.signal }).catch((error) => {
          if (error !== "aborted") expect(error).toEqual(new PanicError("send on closed channel"));
        });
      });
    }

    const closed = [false, false];
    const madeAfterClose = [new Set(), new Set()];
    senders.forEach((sender, id) => {
      function* values() {
        for (let value = id * 100; value < id * 100 + sender.count; value++) {
          closed.forEach((isClosed, at) => isClosed && madeAfterClose[at].add(value));
          yield value;
        }
      }
      act(sender, (o) =>
        sendWays[sender.way](chans, sender.at, values(), o, (v, at) => sent[at].push(v)),
      );
    });
    for (const receiver of receivers) {
      const last = new Map();
      act(receiver, (o) =>
        recvWays[receiver.way](chans, receiver.at, o, (value, at) => {
          const stream = `${at} ${Math.floor(value / 100)}`;
          expect(value).toBeGreaterThan(last.get(stream) ?? -1);
          last.set(stream, value);
          got[at].push(value);
        }),
      );
    }
    channels.forEach(({ closeAfter }, at) =>
      wg.go(async () => {
        await pause(closeAfter);
        chans[at].close();
        closed[at] = true;
      }),
    );

    await wg.wait();
    for (const [at, ch] of chans.entries()) {
      expect(sorted([...got[at], ...(await collect(ch))])).toEqual(sorted(sent[at]));
      expect(sent[at].filter((value) => madeAfterClose[at].has(value))).toEqual([]);
    }
  },
);
