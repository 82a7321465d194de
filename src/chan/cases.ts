// What a select is given, and what it gives back.

import { THIS_COPY, wrong } from "../runtime/arguments.js";
import { Chan } from "./chan.js";
import type { RecvChan, SendChan } from "./directions.js";

declare const sendCaseBrand: unique symbol;

/**
 * A send that happens only if a select chooses it. {@link sendCase} makes one.
 *
 * @group Channels and select
 */
export interface SendCase {
  /** @hidden */
  readonly [sendCaseBrand]: true;
}

/**
 * A channel to receive from, a send, or a nil channel, which is never ready.
 *
 * @group Channels and select
 */
export type SelectCase = RecvChan<unknown> | SendCase | null | undefined;

/**
 * An array of cases, or an object of named ones in which `default` is a boolean.
 *
 * @group Channels and select
 */
export type SelectCases<C> =
  | readonly SelectCase[]
  | (object & { [K in keyof C]: K extends "default" ? boolean | undefined : SelectCase });

type Outcome<K, C> =
  C extends RecvChan<infer T>
    ? { case: K; value: T; ok: true } | { case: K; value: undefined; ok: false }
    : C extends SendCase | true
      ? { case: K }
      : never;

/**
 * What happened. Narrow it by `case`, and a receive further by `ok`.
 *
 * @group Channels and select
 */
export type Selected<C> = C extends readonly unknown[]
  ? { [K in keyof C]: Outcome<K extends `${infer N extends number}` ? N : number, C[K]> }[number]
  : { [K in keyof C]-?: Outcome<K extends number ? `${K}` : K, C[K]> }[keyof C];

export class Send {
  constructor(
    readonly chan: Chan<unknown> | null | undefined,
    readonly value: unknown,
  ) {}

  /** @internal */
  get gochanCopy(): object {
    return THIS_COPY;
  }
}

/**
 * Go's `case ch <- value`. On a nil channel (`null` or `undefined`) it is never ready.
 *
 * @group Channels and select
 */
export function sendCase<T>(chan: SendChan<T> | null | undefined, value: NoInfer<T>): SendCase {
  if (chan != null && !(chan instanceof Chan)) {
    throw wrong("sendCase's chan", "a channel, null or undefined", chan);
  }
  return new Send(chan as Chan<unknown> | null | undefined, value) as unknown as SendCase;
}

/** Both forms of a select's argument, checked and laid out alike. */
export class CaseList {
  readonly cases: (Chan<unknown> | Send | undefined)[];
  readonly hasDefault: boolean = false;
  private readonly names: string[] | undefined;

  constructor(given: unknown) {
    const named = !Array.isArray(given);
    if (named && !isRecord(given)) throw wrong("cases", "an object or array of cases", given);
    this.names = named ? Object.keys(given as object) : undefined;
    this.cases = named
      ? Object.values(given as Record<string, undefined>)
      : [...(given as undefined[])];

    for (let i = 0; i < this.cases.length; i++) {
      const key = this.key(i);
      const item = this.cases[i] as unknown;
      if (item == null) continue;
      if (key === "default") {
        if (typeof item !== "boolean") throw wrong("default", "true or false", item);
        this.hasDefault = item;
        this.cases[i] = undefined;
      } else if (!(item instanceof Chan || item instanceof Send)) {
        const error = wrong(`case ${key}`, "a channel, a sendCase(), null or undefined", item);
        if ("then" in Object(item)) {
          error.message += ". Pass the channel itself: ch, not ch.recv(); sendCase(), not send()";
        }
        throw error;
      }
    }
  }

  key(index: number): string | number {
    return this.names ? this.names[index]! : index;
  }
}

/** A lone channel, promise or Set has no cases among its keys, and would block for ever. */
function isRecord(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value.constructor === Object) return true;
  const prototype: unknown = Object.getPrototypeOf(value); // it may have none, or another realm's
  return !prototype || !Object.getPrototypeOf(prototype);
}
