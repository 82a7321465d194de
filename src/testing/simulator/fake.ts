// How a program declares what stands for I/O.

import { checkOption, wrong } from "../../runtime/arguments.js";
import { Connection, FakeCall, type FakeRules } from "./fake-call.js";
import { checkDuration } from "./runner.js";
import { simulating, type Simulation } from "./simulation.js";

/**
 * Options of {@link fake}.
 *
 * @group Fakes
 */
export interface FakeOptions {
  /** What reports call it. The default is the function's name. A method is `name.method`. */
  readonly name?: string | undefined;
  /** The most virtual ms that a whole call may take, so a timer due within it may win. The default is 100. */
  readonly upTo?: number | undefined;
  /** Makes an error. The schedule may reject a call with it, before the effect or after it. */
  readonly fails?: (() => unknown) | undefined;
  /** Effects and replies keep the order of the calls, as on one connection. The default is false. */
  readonly ordered?: boolean | undefined;
}

type Method = (this: unknown, ...args: unknown[]) => unknown;

/**
 * Makes an async function that stands for I/O. In a simulation, the schedule decides when each call
 * has its effect, which is to run `fn`, and when its reply comes. Elsewhere it is a plain async call.
 *
 * @example
 * ```ts
 * import { explore, fake } from "gochan/testing";
 *
 * await explore(async () => {
 *   const rows = fake(new Map<string, number>(), { name: "rows" });
 *   void rows.set("a", 1); // a forgotten await
 *   if ((await rows.get("a")) !== 1) throw new Error("the row is missing");
 * }).catch((error: Error) => console.log(error.message.match(/It fails when `.*`/)?.[0]));
 * ```
 * ```text
 * It fails when `rows.set("a", 1)` takes effect after `rows.get("a")`
 * ```
 *
 * @group Fakes
 */
export function fake<A extends unknown[], R>(
  fn: (...args: A) => R,
  options?: FakeOptions,
): (...args: A) => Promise<Awaited<R>>;
/**
 * Makes an object whose methods, inherited ones too, are such functions. Their `this` is `object`.
 *
 * @group Fakes
 */
export function fake<T extends object>(
  object: T,
  options?: FakeOptions,
): {
  [K in keyof T as K extends symbol ? never : K]: T[K] extends (...args: infer A) => infer R
    ? (...args: A) => Promise<Awaited<R>>
    : T[K];
};
export function fake(target: object, options: FakeOptions = {}): object {
  if (Object(target) !== target) throw wrong("fake's argument", "a function or an object", target);
  checkOption("options", options, "object");
  const { name, upTo = 100, fails, ordered = false } = options;
  checkOption("options.name", name, "string");
  checkDuration("options.upTo", upTo);
  checkOption("options.fails", fails, "function");
  checkOption("options.ordered", ordered, "boolean");
  const connections = new WeakMap<Simulation, Connection>();

  function declare(fn: Method, name: string): Method {
    const rules: FakeRules = { name, upTo, fails };
    function call(this: unknown, ...args: unknown[]): Promise<unknown> {
      const effect = () => fn.apply(this, args);
      const run = simulating();
      if (!run) return new Promise((resolve) => resolve(effect()));
      if (ordered && !connections.has(run)) connections.set(run, new Connection());
      return new FakeCall(run, rules, connections.get(run) ?? new Connection(), args).make(effect);
    }
    return Object.defineProperty(call, "name", { value: name });
  }

  if (typeof target === "function") {
    return declare(target as Method, name ?? (target.name || "fake"));
  }
  const raw = target as Record<string, unknown>;
  const view: Record<string, unknown> = {};
  for (const [key, { value }] of propertiesOf(raw)) {
    if (typeof value === "function") {
      view[key] = declare(
        (...args) => (raw[key] as Method)(...args),
        name ? `${name}.${key}` : key,
      );
    } else {
      const [get, set] = [() => raw[key], (next: unknown) => void (raw[key] = next)];
      Object.defineProperty(view, key, { get, set, enumerable: true, configurable: true });
    }
  }
  return view;
}

/** Its own properties and those of its classes, but not what every object has. */
function propertiesOf(object: object): Map<string, PropertyDescriptor> {
  const above = Object.getPrototypeOf(object) as object | null;
  const inherited = above && Object.getPrototypeOf(above) ? propertiesOf(above) : [];
  const properties = new Map([
    ...inherited,
    ...Object.entries(Object.getOwnPropertyDescriptors(object)),
  ]);
  properties.delete("constructor");
  return properties;
}
