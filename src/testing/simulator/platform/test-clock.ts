// Fake timers that a test turned on before the run. The program may advance them, or may just wait. So
// each of its timers is set on both clocks, and the one that gets there first fires it.

import { isFakeTimer } from "../../../runtime/host.js";
import type { Failure } from "../../report.js";
import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import type { Call } from "./patch.js";

/** The clock behind the fake timers of vitest, Jest and Sinon. */
interface FakeClock {
  setTimeout(fire: () => void, delay: number): unknown;
  clearTimeout(handle: unknown): void;
  countTimers(): number;
}

const fakeClock = () => (setTimeout as { clock?: Partial<FakeClock> }).clock;

export class TestClock {
  readonly isOn = isFakeTimer(setTimeout);
  private readonly timersBefore = countFakeTimers();
  /** How far the virtual clock has gone in the fake's place. */
  private ahead = 0;
  private readonly cancels = new Set<() => void>();

  constructor(private readonly run: Execution) {}

  /**
   * Sets a fake timer beside a virtual one. Returns the function that clears it.
   * @param delay Undefined for an immediate.
   */
  shadow(delay: number | undefined, fire: () => void): ((hasRung?: boolean) => void) | undefined {
    const { clock, context, touched } = this.run;
    const outside = <T>(fn: () => T) => (isInside() ? context.really(fn) : fn());
    const [set, clear] = outside(
      () =>
        (delay === undefined
          ? [globalThis.setImmediate, globalThis.clearImmediate]
          : [setTimeout, clearTimeout]) as [typeof setTimeout, typeof clearTimeout],
    );
    if (!this.isOn || !set || !isFakeTimer(set)) return undefined;
    touched.add("fakeTimers");
    // A spy looks like a fake, and its timer is a real one, which rings between steps.
    const handle = outside(() => set(() => isInside() && fire(), delay));
    const cancel = (hasRung = false) => {
      if (hasRung && delay !== undefined) this.ahead = clock.elapsed;
      if (this.cancels.delete(cancel)) outside(() => clear(handle));
    };
    this.cancels.add(cancel);
    return cancel;
  }

  /**
   * A fake takes only so long on a fake clock too, which can be advanced with no turn of the event loop.
   * Calls `hurry` if that is advanced by `ms`, whoever turned it on. Returns the function that stops waiting.
   */
  afterAdvance(ms: number, hurry: () => void): (() => void) | undefined {
    const clock = fakeClock();
    if (!clock?.setTimeout || ms === Infinity) return undefined;
    const handle = clock.setTimeout(() => (cancel(), isInside() && hurry()), ms);
    const cancel = () => void (this.cancels.delete(cancel) && clock.clearTimeout?.(handle));
    this.cancels.add(cancel);
    return cancel;
  }

  /** The time, by a function that the test has replaced. */
  read({ proceed }: Pick<Call, "proceed">): number {
    const { assumed, clock, context, touched } = this.run;
    touched.add(this.isOn ? "fakeTimers" : "replacedDate");
    const elapsed = clock.monotonic();
    const ahead = !this.isOn ? 0 : assumed.has("busy") ? elapsed : this.ahead;
    return (context.really(proceed) as number) + ahead;
  }

  /** A fake timer that the program turned on itself, or that a module kept, has no virtual twin. */
  describe(failure: Failure | undefined): Failure | undefined {
    if (isFakeTimer(setTimeout) && !this.isOn) this.run.touched.add("fakeTimers");
    const { kind, stuckAwaits = [] } = failure ?? {};
    const isStuck = (kind === "deadlock" || kind === "leak") && stuckAwaits.length > 0;
    if (
      !isStuck ||
      !isFakeTimer(setTimeout) ||
      countFakeTimers() - this.cancels.size === this.timersBefore
    ) {
      return failure;
    }
    return {
      kind: "nondeterminism",
      summary:
        "the program waits for one of the test's fake timers, which a simulation cannot advance",
      stuckAwaits,
      advice: [
        "Advance it in the program, or turn the fake timers off: a simulation has its own clock.",
      ],
    };
  }

  close(): void {
    for (const cancel of this.cancels) cancel();
  }
}

/** Not a number where the fake does not say. */
function countFakeTimers(): number {
  if (!isFakeTimer(setTimeout)) return 0;
  return fakeClock()?.countTimers?.() ?? NaN;
}
