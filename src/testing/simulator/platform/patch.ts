// How the platform is diverted. A replacement acts only during a step of a simulation. At any other
// time it passes straight through, so the rest of the process sees no difference.

import { isFakeTimer } from "../../../runtime/host.js";
import { builtin, real } from "../host/real.js";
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

/** The fakes and spies that a program has put in place itself. It means to use those. */
const programsOwn = new WeakSet<object>();

export const isNativeCode = (fn: unknown) =>
  /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(fn)) &&
  !isFakeTimer(fn as object);

/**
 * Makes a function read as `wrap(original)` during a step, and as itself at any other time. It can
 * still be assigned to, as test runners do with the timers at any moment.
 * @param isAlways Whether an original is to read as its wrapper at all times.
 */
export function overlay<F extends object>(
  target: object | undefined,
  key: string,
  wrap: (original: F) => F,
  isAlways: (original: F) => boolean = () => false,
): Undo {
  const first: unknown = target && Reflect.get(target, key);
  if (typeof first !== "function") return () => {};
  let [original, outside, inside]: unknown[] = [];

  function set(this: object, value: unknown): void {
    if (Object.prototype.isPrototypeOf.call(target, this)) return defineOwn(this, key, value);
    original = outside = inside = originals.get(value as object) ?? value;
    if (typeof original !== "function") return;
    const isHosts = isNativeCode(original) || original === Reflect.get(real, key);
    if (isInside() && original === value && !isHosts) programsOwn.add(original);
    if (programsOwn.has(original) && original !== first) return;
    inside = wrap(original as F);
    originals.set(inside as F, original);
    if (isAlways(original as F)) outside = inside;
  }
  set.call(target!, first);
  const undo = replace(target!, key, { get: () => (isInside() ? inside : outside), set });
  return () => {
    undo();
    if (original !== first && Reflect.get(target!, key) === first) {
      Reflect.set(target!, key, original);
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
  readonly original: unknown;
  readonly self: unknown;
  readonly args: unknown[];
  /** Makes the call as it was meant. */
  readonly proceed: () => unknown;
  /** Our outermost function on the stack. Its caller made the call. */
  readonly entry: object;
}

type Method = (...args: unknown[]) => unknown;

/** One diverted function: where it is, and what a call of it does in a simulation. */
export type Row = [target: object | undefined, key: string, inside: (call: Call) => unknown];

/** A proxy keeps the function's name, its properties and a fake's marks. */
function proxyOf(fn: Method, inside: Row[2]): Method {
  function apply(original: Method, self: unknown, args: unknown[]): unknown {
    const proceed = () => Reflect.apply(original, self, args);
    return isInside() ? inside({ original, self, args, proceed, entry: apply }) : proceed();
  }
  return new Proxy(fn, { apply });
}

/** Diverts a method, if it exists. */
export function divert(
  target: Row[0],
  key: string,
  inside: Row[2],
  applies: (original: Method) => boolean = () => true,
): Undo {
  return overlay<Method>(target, key, (original) =>
    applies(original) ? proxyOf(original, inside) : original,
  );
}

export function divertGetter(...[target, key, inside]: Row): Undo {
  let owner: object | null | undefined = target;
  while (owner && !Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner) as object | null;
  const { get } = ((owner && Object.getOwnPropertyDescriptor(owner, key)) ?? {}) as {
    get?: Method;
  };
  return get ? replace(owner!, key, { get: proxyOf(get, inside) }) : () => {};
}

/** An `import { name }` of a built-in module is bound to one function, so both sides get the proxy. */
export function divertExports(rows: Row[]): Undo[] {
  const sync = builtin?.("module").syncBuiltinESMExports ?? (() => {});
  const undos = rows.flatMap(([target, key, inside]) => {
    const fn: unknown = target && Reflect.get(target, key);
    if (typeof fn !== "function" || isFakeTimer(fn)) return []; // a test's mock is left alone
    return replace(target!, key, { value: proxyOf(fn as Method, inside), writable: true });
  });
  sync();
  return [sync, ...undos]; // they are undone last to first
}
