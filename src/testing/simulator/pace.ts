// Virtual time stands still while goroutines run, so a loop that polls for a timer would never see
// it fire. Real work takes time. Past a free allowance, so does simulated work.

const FREE_POLLS = 200;
const POLLS_PER_MS = 20;
const FREE_STEPS = 10_000;
const STEPS_PER_MS = 1000;
/** After polling for this long, the strides grow, so that an hour's deadline is reached too. */
const STEADY_MS = 500;

const POLLS = new Set(["yield", "default", "immediate"]);
const PROGRESS = new Set(["send", "recv", "close", "go", "end"]);

export class Pace {
  /** What counts towards `maxSteps`: every step but those of gochan's timers, and every fake. */
  spent = 0;
  /** The step in which every goroutine was last blocked. */
  restedIn = 0;
  /** Polls since anything got done. */
  private polls = 0;
  private polledFor = 0;
  private steps = 0;
  private counts = false;

  constructor(private readonly maxSteps: number) {}

  /** Only a step that went in its turn counts, so that no goroutine is starved while time passes. */
  step(inTurn: boolean): void {
    this.counts = inTurn;
    if (inTurn) this.steps++;
  }

  /** Whether something that could be a step may go on within this one. If so, it counts as a step. */
  mayGoOn(): boolean {
    if (this.spent >= this.maxSteps || this.steps >= FREE_STEPS + STEPS_PER_MS) return false;
    this.spent++;
    this.steps++;
    return true;
  }

  note(action: string): void {
    if (PROGRESS.has(action)) this.polls = this.polledFor = 0;
    else if (this.counts && POLLS.has(action)) this.polls++;
  }

  rest(step: number): void {
    this.restedIn = step;
    this.polls = this.polledFor = this.steps = 0;
  }

  /** Takes the milliseconds that the work so far has used up. Mostly there are none. */
  take(): number {
    if (this.polls >= FREE_POLLS + POLLS_PER_MS) {
      const stride = this.polledFor < STEADY_MS ? 1 : Math.ceil(this.polledFor / 10);
      this.polls = FREE_POLLS;
      this.polledFor += stride;
      return stride;
    }
    if (this.steps < FREE_STEPS + STEPS_PER_MS) return 0;
    this.steps = FREE_STEPS;
    return 1;
  }
}
