// "At any moment". Each send and receive in ways.ts ticks twice: in the very next statement after it
// begins, and when it ends. A moment is one of those ticks, or a few microtasks after it.
import fc from "fast-check";

export const moment = fc.record({
  ticks: fc.oneof(fc.nat(6), fc.nat(400)),
  microtasks: fc.constantFrom(0, 0, 0, 1, 2, 3),
});
type Moment = typeof moment extends fc.Arbitrary<infer T> ? T : never;

/** Does its action once: at the moment, or when it is forced to, whichever comes first. */
export class Trigger {
  hasFired = false;
  private ticks = 0;

  constructor(
    private readonly moment: Moment,
    private readonly action: () => void,
  ) {}

  tick(): void {
    if (this.ticks++ === this.moment.ticks) this.fireAfter(this.moment.microtasks);
  }

  force(): void {
    if (this.hasFired) return;
    this.hasFired = true;
    this.action();
  }

  private fireAfter(microtasks: number): void {
    if (microtasks === 0) this.force();
    else queueMicrotask(() => this.fireAfter(microtasks - 1));
  }
}
