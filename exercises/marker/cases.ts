// Turns an exercise's rules and an answer into programs for the simulator.

import { evaluate, type Exports, type Module } from "./evaluate.js";
import type { Exercise, Rule } from "./exercise.js";
import { WrongAnswer } from "./expect.js";
import { oneOf } from "./inputs.js";
import type { Program } from "./search.js";
import { show } from "./show.js";
import { Timers } from "./timers.js";

/** A rule, with one of its small inputs or with generated ones. */
export class Case {
  /** What the latest run was given, in words. */
  given: string;
  /** The banned export that the latest run called, even if it caught the error. */
  banned: WrongAnswer | undefined;
  readonly name: string;

  constructor(
    private readonly load: (globals: Exports, standIns: Exports) => Exports,
    private readonly without: readonly string[],
    readonly expected: string,
    private readonly rule: Rule<Exports, object>,
    readonly input?: object,
  ) {
    this.given = input ? show(input) : "generated inputs";
    this.name = `${expected}: ${this.given}`;
  }

  readonly program: Program = async () => {
    this.banned = undefined;
    const input = this.input ?? this.rule.generate();
    this.given = show(input);
    // A second use shows up state that the answer keeps outside its function.
    const twice = !this.input && oneOf(false, false, false, true);
    const timers = new Timers();
    const answer = this.load(
      timers.globals,
      bans(this.without, (error) => (this.banned ??= error)),
    );
    await this.rule.check(answer, input);
    if (twice) {
      this.given += ", for the second time: the first went well";
      await this.rule.check(answer, input);
    }
    if (this.banned) throw this.banned;
    await timers.expectNoneLeft();
  };
}

function bans(names: readonly string[], onCall: (error: WrongAnswer) => void): Exports {
  const ban = (name: string) =>
    function () {
      const error = new WrongAnswer(`this exercise is to be done without gochan's ${name}`);
      onCall(error);
      throw error;
    };
  return Object.fromEntries(names.map((name) => [name, ban(name)]));
}

/** The small cases, and then the generated ones. Throws if the answer cannot be marked at all. */
export function casesOf(exercise: Exercise, module: Module, console: object): Case[] {
  const { exports: name, without = [], rules } = exercise;
  const load = (globals: Exports, standIns: Exports) =>
    evaluate(module, { ...globals, console }, standIns).exports;
  const { exports, finished } = evaluate(module, { console });
  if (finished) {
    finished.catch(() => {});
    throw new Error("an answer may use await only inside its functions");
  }
  if (typeof exports[name] !== "function") {
    throw new Error(`the answer must export ${name}, as the starter does`);
  }
  const all = Object.entries(rules);
  return [
    ...all.flatMap(([expected, rule]) =>
      rule.small.map((input) => new Case(load, without, expected, rule, input)),
    ),
    ...all.map(([expected, rule]) => new Case(load, without, expected, rule)),
  ];
}
