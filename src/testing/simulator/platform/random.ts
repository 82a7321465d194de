// Random numbers that a schedule replays.

import type { Execution } from "../core/execution.js";
import { SEEDS, seeded } from "../core/schedule.js";
import { builtin } from "../host/real.js";
import type { Call, Row } from "./patch.js";

const RANDOM = { kind: "random numbers" };
const dice = new WeakMap<Execution, ReturnType<typeof seeded>>();

export function random(run: Execution): number {
  run.assumed.add("random");
  run.context.scheduler!.touch(RANDOM, "write");
  if (!dice.has(run)) dice.set(run, seeded(run.choices.pick(SEEDS, "seed")));
  return dice.get(run)!.pick(2 ** 32) / 2 ** 32;
}

let hasRealServer = false;

/** A real server remembers the ids of earlier runs, so from now on crypto has to give new ones. */
export function keepCryptoReal(): void {
  hasRealServer = true;
}

export function cryptoRows(running: () => Execution): Row[] {
  const below = (count: number) => Math.floor(random(running()) * count);

  /** The platform checks the arguments and makes the result, and `reseed` then replaces its bits. */
  const seeding =
    <T>(reseed: (result: T, args: unknown[]) => unknown) =>
    ({ args, proceed }: Call) => {
      const result = proceed() as T;
      return hasRealServer || result === undefined ? result : reseed(result, args);
    };
  function fill(data: ArrayBufferView | ArrayBuffer, [, offset, size]: unknown[]): unknown {
    const view = ArrayBuffer.isView(data) ? data : new Uint8Array(data);
    const width = (view as Uint8Array).BYTES_PER_ELEMENT ?? 1;
    const start = width * Number(offset ?? 0);
    const length = size === undefined ? view.byteLength - start : width * Number(size);
    const bytes = new Uint8Array(view.buffer, view.byteOffset + start, length);
    for (let i = 0; i < length; i++) bytes[i] = below(256);
    return data;
  }
  const uuid = seeding(() =>
    "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (mark) =>
      (mark === "x" ? below(16) : 8 + below(4)).toString(16),
    ),
  );
  const integer = seeding((_, args) => {
    const [min, max] = (args.length > 1 ? args : [0, args[0]]) as [number, number];
    return min + below(max - min);
  });

  const [web, node] = [(globalThis as { crypto?: object }).crypto, builtin?.("crypto")];
  // prettier-ignore
  return [
    [web,  "randomUUID",      uuid],
    [web,  "getRandomValues", seeding(fill)],
    [node, "randomUUID",      uuid],
    [node, "randomBytes",     seeding(fill)],
    [node, "randomFillSync",  seeding(fill)],
    [node, "randomInt",       integer],
  ];
}
