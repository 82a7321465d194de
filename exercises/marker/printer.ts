import { show } from "./show.js";

const MOST_LINES = 500;

const asText = (value: unknown) => (typeof value === "string" ? value : show(value, Infinity));

/** A console for learners' code. A search makes thousands of runs, so it listens only when asked. */
export class Printer {
  private lines: string[] | undefined;
  private readonly print = (...values: unknown[]): void => {
    if (!this.lines) return;
    if (this.lines.length < MOST_LINES) this.lines.push(values.map(asText).join(" "));
    else this.lines[MOST_LINES] = "(more output is not shown)";
  };

  readonly console: object = {
    ...console,
    ...Object.fromEntries(["log", "info", "warn", "error", "debug"].map((n) => [n, this.print])),
  };

  /** What `run` resolves to, and what is printed meanwhile. */
  async during<T>(run: () => Promise<T>): Promise<[T, string]> {
    const lines: string[] = (this.lines = []);
    try {
      return [await run(), lines.join("\n")];
    } finally {
      this.stop();
    }
  }

  stop(): void {
    this.lines = undefined;
  }
}
