// The rule for which promises may take time. A fake stands for I/O: it is a promise that is new, and
// has already settled, when code first looks at it, where the user's own code made it or looks at it.

import type { Author } from "../../../trace/stack.js";

export interface Facts {
  /**
   * `ready`: it settled in the job that made it. `settled`: it did in a later one. `working`: it is
   * pending, in a run in which Node has begun some work.
   */
  state(): "ready" | "settled" | "pending" | "working";
  /** Whose code made it, and whose looks at it. Reading a stack is slow, so each is asked last. */
  maker(): Author | undefined;
  looker(): Author | undefined;
  isNew(): boolean;
}

export type Ruling =
  /** The schedule lets it go on natively, or delays it. */
  | "fake"
  /** It stands for an import, or may stand for Node's work. The schedule, not real timing, orders those. */
  | "import"
  | "work"
  /** It takes no time. A search owns up to that if it is `kept`. */
  | "plain"
  | "kept"
  /** The next look decides. */
  | "undecided";

const ANY = undefined;
const USERS: Author[] = ["user", "mock"];
const HOSTS: Author[] = ["host", "loader"];

type Among<T> = (T | undefined)[] | typeof ANY;
type Row = [
  ReturnType<Facts["state"]>[],
  Among<Author>,
  boolean | typeof ANY,
  Among<Author>,
  Ruling,
];

/** The first row that fits decides. If none does, the promise is plain. */
// prettier-ignore
const TABLE: Row[] = [
  // state                 maker           is new  looker
  [["ready"],              USERS,          true,   ANY,      "fake"],
  [["ready"],              USERS,          false,  ANY,      "kept"],
  [["ready"],              ["dependency"], true,   ["user"], "fake"],
  [["ready", "settled"],   ["dependency"], ANY,    ["user"], "plain"],
  [["ready", "settled"],   ["dependency"], ANY,    ANY,      "undecided"],
  [["pending", "working"], ["loader"],     true,   HOSTS,    "undecided"],
  [["pending", "working"], ["loader"],     true,   ANY,      "import"],
  [["working"],            ANY,            ANY,    HOSTS,    "undecided"],
  [["working"],            ANY,            ANY,    ANY,      "work"],
];

export function judge(facts: Facts): Ruling {
  const state = facts.state();
  const row = TABLE.find(
    ([states, makers, isNew, lookers]) =>
      states.includes(state) &&
      (isNew === ANY || isNew === facts.isNew()) &&
      (makers === ANY || makers.includes(facts.maker())) &&
      (lookers === ANY || lookers.includes(facts.looker())),
  );
  return row?.[4] ?? "plain";
}
