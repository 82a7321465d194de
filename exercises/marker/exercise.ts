/** A small program that uses the answer, and throws if it misbehaves. Its key says what must hold. */
type Cases<A> = Record<string, (answer: A) => Promise<void>>;

export interface Exercise<A = Record<string, unknown>> {
  /** The function or class that the answer must export. */
  readonly exports: keyof A & string;
  /** Exports of gochan that would do the exercise for the learner. */
  readonly without?: readonly string[];
  /** Small enough that every schedule of a typical answer can be tried. */
  readonly cases: Cases<A>;
  /** Too large for that, and only sampled. */
  readonly largeCases?: Cases<A>;
}

/** Checks an exercise against its solution's types, and forgets them: an answer can be anything. */
export function exercise<A>(checker: Exercise<A>): Exercise {
  return checker as unknown as Exercise;
}
