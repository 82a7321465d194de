import { Chan, type RecvChan, select, type SendChan, sendCase } from "../../chan/index.js";
import { Mutex } from "../../sync/index.js";

/**
 * Puts results back in job order. Each job gets a slot for its result, and the slots queue in the
 * order in which the jobs were taken. The queue is bounded, so a slow job holds the workers up
 * instead of letting later results pile up behind it.
 */
export class InOrder<R> {
  private readonly slots: Chan<Chan<R>>;
  private readonly turn = new Mutex({ name: "turn" });

  constructor(window: number) {
    this.slots = new Chan(window, { name: "slots" });
  }

  /**
   * Reserves the next slot, then takes a job for it; no other worker comes between the two. The
   * caller sends at most one result to the slot and closes it.
   */
  reserve<J>(stop: RecvChan<void>, take: () => Promise<J>): Promise<[SendChan<R>, J | undefined]> {
    return this.turn.withLock(async () => {
      const slot = new Chan<R>(1, { name: "slot" });
      const r = await select({ stop, reserved: sendCase(this.slots, slot) }, { priority: true });
      return [slot, r.case === "reserved" ? await take() : undefined];
    });
  }

  /** Passes each result to `emit` in its turn, until `close`. */
  async drain(emit: (result: R) => Promise<unknown>): Promise<void> {
    for await (const slot of this.slots) {
      const [result, ok] = await slot.recv();
      if (ok) await emit(result);
    }
  }

  close(): void {
    this.slots.close();
  }
}
