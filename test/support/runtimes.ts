// A property runs on the real event loop, where the fast paths are on, and again in the simulator.
// A run fails if the program throws, if an error escapes a goroutine, or if anything is left blocked.
import fc from "fast-check";
import { gosched } from "gochan";
import { schedules } from "gochan/fast-check";
import { simulate } from "gochan/testing";
import { Wait } from "../../src/runtime/wait.js";
import { expect, test, vi } from "vitest";
import { idle, track } from "./idle.js";

export async function onEventLoop(program: () => Promise<unknown>) {
  const park = vi.spyOn(Wait.prototype, "park");
  const escaped: unknown[] = [];
  const onEscape = (error: unknown) => escaped.push(error);
  process.on("unhandledRejection", onEscape);
  try {
    const main = track(program());
    const blocked = () =>
      (park.mock.contexts as Wait[]).filter((wait) => wait.waiters).map((wait) => wait.operation);
    do await idle();
    while (blocked().includes("gosched"));
    if (main.state === "rejected") throw main.value;
    if (escaped.length > 0) throw escaped[0];
    expect({ main: main.state, blocked: blocked() }).toEqual({ main: "resolved", blocked: [] });
  } finally {
    process.off("unhandledRejection", onEscape);
    park.mockRestore();
  }
}

/**
 * Returns a function that states a property of `program(input)`.
 * @param share Of the usual number of runs, on the event loop and in the simulator.
 */
export function properties(share = { eventLoop: 1, simulator: 1 }) {
  const runs = (part: number) => ({ numRuns: Math.ceil(part * fc.readConfigureGlobal().numRuns!) });

  return <T>(title: string, inputs: fc.Arbitrary<T>, program: (input: T) => Promise<unknown>) => {
    test(`${title} (event loop)`, () =>
      fc.assert(
        fc.asyncProperty(inputs, (input) => onEventLoop(() => program(input))),
        runs(share.eventLoop),
      ));

    test(`${title} (any schedule)`, () =>
      fc.assert(
        fc.asyncProperty(inputs, schedules(), async (input, schedule) => {
          await simulate(() => program(input), { schedule });
        }),
        runs(share.simulator),
      ));
  };
}

export const property = properties();

/** How many times to yield, which shifts a goroutine against the others. */
export const delay = fc.nat(3);
export const stopDelay = fc.option(fc.nat(8), { nil: undefined, freq: 2 });

export async function pause(count: number) {
  for (let i = 0; i < count; i++) await gosched();
}
