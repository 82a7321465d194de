// Virtual time stands still while code runs, so a loop that polls for a timer would never see it
// fire. Real work takes time, and so, by one rule, does simulated work: every step has a cost, and
// the clock pays whatever is owed beyond an allowance. A poll that gets nothing done costs more the
// more of them there have been, so that an hour's deadline is reached too.

/** In microseconds. It is renewed whenever every goroutine is blocked. */
const ALLOWANCE = 10_000;
/** A busy program may only be waiting for a deadline. It gets this many polls beyond `maxSteps`. */
const OVERTIME = 18_000;
/** Within one step, each further look at the clock costs as much as ten steps. */
const FREE_READS = 10_000;

/** The microseconds that a step costs, if it is the `n`th poll in a row. */
function costOf(n: number): number {
  return n < 200 ? 1 : 50 * (1 + 2 ** Math.min((n - 10_000) / 200, 30));
}

const POLLS = new Set(["yield", "default", "immediate"]);
const PROGRESS = new Set(["send", "recv", "close", "go", "end"]);

export class CpuTime {
  /** What counts towards `maxSteps`: every step but those of gochan's timers, and every fake. */
  steps = 0;
  /** The step in which every goroutine was last blocked. */
  restedIn = 0;
  /** How many ticks and microtasks, or looks at the clock, one step may have. */
  readonly mostJobs: number;
  private limit: number;
  private reads = 0;
  private owed = -ALLOWANCE;
  private polls = 0;
  private isInTurn = false;

  constructor(private readonly maxSteps: number) {
    this.limit = maxSteps;
    this.mostJobs = Math.max(1_000_000, 5 * maxSteps);
  }

  get isExhausted(): boolean {
    return this.steps >= this.limit;
  }

  allowOvertime(): void {
    if (this.steps === this.maxSteps) this.limit = this.maxSteps + OVERTIME;
  }

  /** A step that jumped the queue is free, so that no goroutine is starved while time passes. */
  step(isInTurn: boolean): void {
    [this.isInTurn, this.reads] = [isInTurn, 0];
    if (isInTurn || this.steps >= this.maxSteps) this.owed += costOf(this.steps - this.maxSteps);
  }

  /** Whether something that could be a step may go on within this one. If so, it counts as a step. */
  mayGoOn(evenInDebt = false): boolean {
    if (this.steps >= this.maxSteps || (this.owed >= 1000 && !evenInDebt)) return false;
    this.steps++;
    this.owed += costOf(0);
    return true;
  }

  /** The clock is being read. Returns the ms to add to it now, or undefined if the step never ends. */
  read(): number | undefined {
    if (++this.reads <= FREE_READS) return 0;
    this.owed += 10 * costOf(this.reads - this.mostJobs);
    return this.reads > this.mostJobs + OVERTIME ? undefined : this.take();
  }

  note(action: string): void {
    if (PROGRESS.has(action)) this.polls = 0;
    else if (this.isInTurn && POLLS.has(action)) this.owed += costOf(++this.polls);
  }

  rest(step: number): void {
    [this.restedIn, this.owed, this.polls] = [step, -ALLOWANCE, 0];
  }

  /** Takes the whole milliseconds that are owed. Mostly there are none. */
  take(): number {
    const ms = Math.max(Math.floor(this.owed / 1000), 0);
    this.owed -= 1000 * ms;
    return ms;
  }
}
