// All that the core knows of the real world.

import type { Failure } from "../../report.js";

/**
 * Why the loop waits, which decides for how long:
 *
 * - `clock`: nothing can run, and the clock would move next.
 * - `rest`: nothing can run, and there is no timer.
 * - `verdict`: the program is about to be called stuck.
 * - `poll`: the program is busy, and may be polling for a result.
 * - `windDown`: the verdict is in.
 */
export type Occasion = "clock" | "rest" | "verdict" | "poll" | "windDown";

export interface Io {
  /** Does what the last step has asked of the real world. Undefined if it asked nothing. */
  flush(): Promise<void> | undefined;
  /** Whether a real call has yet to answer. The clock stands still meanwhile. */
  readonly isOutstanding: boolean;
  /** Waits in real time. Resolves to whether the program can now go on. */
  wait(occasion: Occasion): Promise<boolean>;
  /** The verdict, with what real I/O has to add to it. */
  describe(failure: Failure | undefined): Failure | undefined;
  /** The program has nothing more to do. Queues the tasks that end its connections, and returns whether there are any. */
  hangUp(): boolean;
  /** The run is over, and whatever it still holds is given back. */
  close(): Promise<void>;

  /** Does `action` outside the simulation, once the step is over. */
  later(action: () => void): void;
  /** Something real has happened between steps, and `react` would let the program know. */
  admit(react: () => void): void;
}
