import { refuseFakes } from "../host.js";
import { patchNodeTimers } from "./node-timers.js";
import { patchOutside } from "./outside.js";
import type { Undo } from "./patch.js";
import { patchPromises } from "./promises.js";
import { patchReadings } from "./readings.js";
import { patchTimers } from "./timers.js";

/** Patches that stay in place for as long as anybody uses them. */
class Patches {
  private users = 0;
  private undos: Undo[] = [];

  constructor(private readonly parts: (() => Undo[])[]) {}

  acquire(): void {
    if (this.users++ === 0) for (const part of this.parts) this.undos.push(...part());
  }

  release(): void {
    if (--this.users === 0) for (const undo of this.undos.splice(0).reverse()) undo();
  }
}

const platform = new Patches([patchTimers, patchNodeTimers, patchReadings, patchOutside]);
const promises = new Patches([patchPromises]);

/** Diverts the platform until `work` has ended. Then every global is as it was. */
export async function withPlatform<T>(seesAwaits: boolean, work: () => Promise<T>): Promise<T> {
  refuseFakes();
  const acquired: Patches[] = [];
  try {
    for (const patches of seesAwaits ? [platform, promises] : [platform]) {
      acquired.push(patches);
      patches.acquire();
    }
    return await work();
  } finally {
    for (const patches of acquired) patches.release();
  }
}
