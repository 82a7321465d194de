// A machine ignores the answer of a search that it has left.
import assert from "node:assert/strict";
import { assign, createActor, createMachine, fromPromise, toPromise } from "xstate";
import { fake } from "../fakes.js";

export async function program() {
  const search = fake(async ({ input }) => input.toUpperCase());
  const machine = createMachine({
    initial: "idle",
    context: {},
    on: { type: { target: ".searching", reenter: true } },
    states: {
      idle: {},
      searching: {
        invoke: {
          src: fromPromise(search),
          input: ({ event }) => event.text,
          onDone: { target: "shown", actions: assign({ found: ({ event }) => event.output }) },
        },
      },
      shown: { after: { 5: "closed" } },
      closed: { type: "final" },
    },
    output: ({ context }) => context.found,
  });
  const actor = createActor(machine).start();
  for (const text of ["a", "ab"]) actor.send({ type: "type", text });
  assert.equal(await toPromise(actor), "AB");
}
