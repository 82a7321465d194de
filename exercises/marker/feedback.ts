// A mark in words, for the terminal and the page alike.

import type { Exploration, FailureKind, SimulationError } from "gochan/testing";
import type { Case } from "./cases.js";
import { WrongAnswer } from "./expect.js";
import type { Mark } from "./mark.js";
import { paragraphs } from "./paragraphs.js";
import { describeAssumptions, describeSearch } from "./search.js";

interface Feedback {
  headline: string;
  details: string;
}

const HAPPENED: Record<FailureKind, string> = {
  deadlock: "the run came to a deadlock, with everybody waiting",
  leak: "something was left waiting after the work was over",
  panic: "the run came to a panic",
  error: "an error was thrown, and nobody caught it",
  livelock: "a loop went round and round without end, where it should wait or stop",
  nondeterminism: "the answer depends on something that cannot be simulated, such as real I/O",
};

/** The harness's options and calls. A report may advise them, but an answer cannot use them. */
const HARNESS = /\b(?:leaks:|(?:grace|maxSteps|lag|switchAt)\b|(?:simulate|explore|external)\()/;

export function feedback(mark: Mark): Feedback {
  return mark.grade === "wrong" ? failure(mark.failed, mark.error) : pass(mark.searches);
}

function failure({ expected, given, banned }: Case, error: SimulationError): Feedback {
  if (banned) return { headline: `Not yet: ${banned.message}.`, details: "The task says so too." };
  const complaint = error.cause instanceof WrongAnswer ? error.cause.message : undefined;
  const [first = "", ...rest] = error.message.split("\n\n");
  const evidence = paragraphs(...rest.filter(isEvidence)).replace(
    /\n +called from .*\bcases\.ts:\d+/g,
    "",
  );
  return {
    headline: `Not yet: ${complaint ?? HAPPENED[error.kind]}.`,
    details: paragraphs(
      `Given:    ${given}\nExpected: ${expected}\nInstead:  ${complaint ?? first}`,
      evidence,
    ),
  };
}

/** The steps and the blocked goroutines are indented, and are kept whatever the learner's names are. */
function isEvidence(paragraph: string): boolean {
  if (/\bchoose\(\d+\) gives|simulate\(program/.test(paragraph)) return false;
  return /^ /m.test(paragraph) || !HARNESS.test(paragraph);
}

function pass(searches: Map<Case, Exploration>): Feedback {
  const byRule = new Map<string, string[]>();
  const small: Exploration[] = [];
  let sampled = 0;
  for (const [{ expected, input, given }, search] of searches) {
    if (input) small.push(search);
    else sampled += search.runs;
    const line = `    ${input ? given : "generated inputs"}: ${describeSearch(search)}`;
    byRule.set(expected, [...(byRule.get(expected) ?? []), line]);
  }
  const proofs = small.filter(({ complete }) => complete).length;
  const assumptions = describeAssumptions(small).replace(/ \([^()]*\)/g, (aside) =>
    HARNESS.test(aside) ? "" : aside,
  );
  const inputs = `the ${small.length} small ${small.length === 1 ? "input" : "inputs"} below`;
  const under = assumptions && ", under the assumptions there";
  const also = `It also passed ${sampled.toLocaleString("en")} runs on generated inputs.`;
  return {
    headline:
      proofs === small.length
        ? `Proved for ${inputs}${under}. ${also}`
        : `Passed on ${inputs}, and proved for ${proofs} of them${under}. ${also}`,
    details: paragraphs(
      [...byRule].flatMap(([expected, lines]) => [`✓ ${expected}`, ...lines]).join("\n"),
      "A proof covers every schedule, for that input alone. A sample can miss a rare mistake.",
      assumptions,
    ),
  };
}
