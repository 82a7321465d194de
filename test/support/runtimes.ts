// Properties run on the real event loop, and again in the simulator. A run fails if the program throws, if an error escapes a
// goroutine, or if anything is left blocked.
import fc from "fast-check";
import { gosched } from "gochan";
import { schedules } from "gochan/fast-check";
import { simulate } from "gochan/testing";
import { Wait } from "../../src/runtime/wait.js";
import { expect, test, vi } from "vitest";
import { idle, track } from "./idle.js";

export async function onEventLoop(program) {
  const park = vi.spyOn(Wait.prototype, "park");
  try {
    const main = track(program());
    const blocked = () => park.mock.contexts.filter((wait) => wait.waiters).map((w) => w.operation);
    do await idle();
    while (blocked().includes("gosched"));
    if (main.state === "rejected") throw main.value;
    expect({ main: main.state, blocked: blocked() }).toEqual({ main: "resolved", blocked: [] });
  } finally {
    park.mockRestore();
  }
}

/** States a property of `program(input)`. */
export function property(title, inputs, program) {
  test(`${title} (event loop)`, () =>
    fc.assert(fc.asyncProperty(inputs, (input) => onEventLoop(() => program(input)))));

  test(`${title} (any schedule)`, () =>
    fc.assert(
      fc.asyncProperty(inputs, schedules(), async (input, schedule) => {
        await simulate(() => program(input), { schedule });
      }),
    ));
}

/** How many times to yield, which shifts a goroutine against the others. */
export const delay = fc.nat(3);
export const stopDelay = fc.option(fc.nat(8), { nil: undefined, freq: 2 });

export async function pause(count) {
  for (let i = 0; i < count; i++) await gosched();
}
