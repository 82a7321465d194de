// How the platform is diverted. A replacement acts only during a step of a simulation. At any other
// time it passes straight through, so the rest of the process sees no difference.

import { isInside } from "../core/async-context.js";

export type Undo = () => void;

/** Patches that stay in place for as long as anybody uses them. */
export class Patches {
  private users = 0;
  private readonly undos: Undo[] = [];

  /** @param groups Each puts some patches in place. */
  constructor(private readonly groups: (() => Undo[])[]) {}

  async during<T>(work: () => Promise<T>): Promise<T> {
    try {
      if (this.users++ === 0) for (const patch of this.groups) this.undos.push(...patch());
      return await work();
    } finally {
      if (--this.users === 0) for (const undo of this.undos.splice(0).reverse()) undo();
    }
  }
}

/** Defines a property. Undoing that leaves alone whatever somebody else has put there since. */
export function replace(target: object, key: string, ours: PropertyDescriptor): Undo {
  const before = Object.getOwnPropertyDescriptor(target, key);
  const enumerable = before?.enumerable ?? false;
  if (!Reflect.defineProperty(target, key, { configurable: true, enumerable, ...ours })) {
    throw new Error(`a simulation has to replace ${key}, which is frozen`);
  }
  return () => {
    const present = Object.getOwnPropertyDescriptor(target, key);
    if (present?.value !== ours.value || present?.get !== ours.get) return;
    if (before) Object.defineProperty(target, key, before);
    else Reflect.deleteProperty(target, key);
  };
}

/** What each of our replacements stands for. */
const originals = new WeakMap<object, unknown>();

/**
 * Makes a function read as `wrap(original)` during a step, and as itself at any other time. It can
 * still be assigned to, as test runners do with the timers at any moment.
 */
export function overlay<F extends object>(
  target: object | undefined,
  key: string,
  wrap: (original: F) => F,
): Undo {
  const first: unknown = target && Reflect.get(target, key);
  if (typeof first !== "function") return () => {};
  let [outside, inside]: unknown[] = [];

  function set(this: object, value: unknown): void {
    if (Object.prototype.isPrototypeOf.call(target, this)) return defineOwn(this, key, value);
    outside = inside = originals.get(value as object) ?? value;
    // What the program itself puts there, it means to use.
    if (typeof outside !== "function" || (isInside() && outside === value)) return;
    inside = wrap(outside as F);
    originals.set(inside as F, outside);
  }
  set.call(target!, first);
  const undo = replace(target!, key, { get: () => (isInside() ? inside : outside), set });
  return () => {
    undo();
    if (outside !== first && Reflect.get(target!, key) === first) {
      Reflect.set(target!, key, outside);
    }
  };
}

/** What an assignment does when no setter is in its way. */
export function defineOwn(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, {
    value,
    writable: true,
    configurable: true,
    enumerable: true,
  });
}

/** One call of a diverted function. */
export interface Call {
  readonly self: unknown;
  readonly args: unknown[];
  /** Makes the call as it was meant. */
  readonly proceed: () => unknown;
  /** Our outermost function on the stack. Its caller made the call. */
  readonly entry: object;
}

type Method = (...args: unknown[]) => unknown;

/** Diverts a method, if it exists. A proxy keeps its name, its properties and a fake's marks. */
export function divert(
  target: object | undefined,
  key: string,
  inside: (call: Call) => unknown,
  applies: (original: Method) => boolean = () => true,
): Undo {
  function apply(original: Method, self: unknown, args: unknown[]): unknown {
    const proceed = () => Reflect.apply(original, self, args);
    return isInside() ? inside({ self, args, proceed, entry: apply }) : proceed();
  }
  return overlay<Method>(target, key, (original) =>
    applies(original) ? new Proxy(original, { apply }) : original,
  );
}
