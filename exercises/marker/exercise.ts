import type { Exports } from "./evaluate.js";

/** One thing that an answer must do, and the inputs on which it is tried. */
export interface Rule<A, I> {
  /** Small enough that every schedule of a typical answer can be tried. */
  readonly small: readonly NoInfer<I>[];
  /** Draws an input with the functions of inputs.ts. These are only sampled. */
  generate(): I;
  /** Uses the answer, and throws if it misbehaves. */
  check(answer: A, input: NoInfer<I>): Promise<void>;
}

export interface Exercise<A = Exports> {
  /** The function or class that the answer must export. */
  readonly exports: keyof A & string;
  /** Exports of gochan that would do the exercise for the learner. The task must name each. */
  readonly without?: readonly string[];
  /** Each key says what is expected, as a clause. */
  readonly rules: Record<string, Rule<A, object>>;
}

/** Gives `small` and `check` the type of what `generate` returns. */
export function rule<A, I extends object>(parts: Rule<A, I>): Rule<A, object> {
  return parts;
}

/** Checks an exercise against its solution's types, and forgets them: an answer can be anything. */
export function exercise<A>(checker: Exercise<A>): Exercise {
  return checker as unknown as Exercise;
}
