// Where a simulation differs from the plain event loop, in ways that can make a correct program fail.

export type Difference = keyof ReturnType<typeof wordings>;

function wordings(startAt: number) {
  return {
    date: `It read the date from the virtual clock, which starts at ${new Date(startAt).toISOString()}. If it uses a token or a fixture from before the run, pass { startAt: Date.now() }.`,
    clock: "It used the virtual clock, on which code takes no time, and every timer is exact.",
    fakeTimers:
      "It used the test's fake timers. They drive the program's timers, but those also fire by themselves whenever nothing else can run.",
    replacedDate:
      "It read a Date.now that the test has replaced, and that does not follow the virtual clock.",
    hrtime: "It read process.hrtime, which is real, and does not follow the virtual clock.",
  };
}

/** @param isPlain The run delayed nothing, so the schedule does not explain its failure. */
export function describeDifferences(
  touched: ReadonlySet<Difference>,
  startAt: number,
  isPlain: boolean,
): string {
  const matters = (key: string) =>
    touched.has(key as Difference) &&
    (isPlain || key === "date") &&
    !(key === "clock" && touched.has("date"));
  return Object.entries(wordings(startAt))
    .flatMap(([key, text]) => (matters(key) ? [text] : []))
    .join("\n");
}
