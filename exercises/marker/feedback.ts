import { WrongAnswer } from "./expect.js";
import type { Mark } from "./mark.js";
import { describeAssumptions, describeSearch } from "./search.js";

/** A mark in words, for the terminal and the page alike. */
export function feedback(mark: Mark): { headline: string; details: string } {
  if (mark.grade === "wrong") {
    const { cause, message } = mark.error;
    // The line to paste names a program that the learner does not have, and the marker is no cause.
    const report = message.replace(
      /\n+.*Replay it with:\n.*$|\n +called from .*\bmark\.ts:\d+/g,
      "",
    );
    return {
      headline: `Not yet. This case fails: ${mark.claim}.`,
      details: cause instanceof WrongAnswer ? report.replace(/.*/, () => cause.message) : report,
    };
  }
  const searches = [...mark.searches.values()];
  const proofs = searches.filter(({ complete }) => complete).length;
  const lines = [...mark.searches].map(
    ([claim, search]) => `✓ ${claim}: ${describeSearch(search)}`,
  );
  const assumptions = describeAssumptions(searches);
  const caveat = [
    proofs > 0 && "A proof covers every order of the goroutines, for that case's inputs alone.",
    proofs < searches.length && "A sampled case has too many schedules to try them all.",
  ];
  return {
    headline:
      mark.grade === "proved"
        ? `Proved: all ${proofs} cases pass on every schedule${assumptions && ", under the assumptions below"}.`
        : `Passed: ${proofs} of ${searches.length} cases proved, and the rest sampled.`,
    details: [lines.join("\n"), caveat.filter(Boolean).join("\n"), assumptions]
      .filter(Boolean)
      .join("\n\n"),
  };
}
