// How a program declares real I/O.

import { wrong } from "../../../runtime/arguments.js";
import { type Connection, PooledConnections, RETURNS } from "./pooled-connections.js";
import { subscribe, unseen } from "../host/native-promise.js";
import type { PromiseInfo } from "../promises/promise-info.js";
import { keepCryptoReal } from "../platform/random.js";
import { simulating, type Simulation } from "../simulation.js";

type Method = (...args: unknown[]) => unknown;

const isObject = (value: unknown): value is object => Object(value) === value;
const hasMethod = (value: unknown, name: string) =>
  isObject(value) && typeof Reflect.get(value, name) === "function";

/** Data, whose `find` or `get` goes to no server. */
const isCollection = (value: object) =>
  Array.isArray(value) || ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set;

/** What can be called on a query of postgres.js, which does not start until it is awaited. */
const MODIFIERS = ["values", "raw", "simple", "describe", "execute"];

/**
 * Declares real I/O. A simulation calls a function on the real platform, when the schedule says, and
 * waits for it with the clock stopped. Outside a simulation this only awaits it.
 *
 * @group Real I/O
 */
export function external<T>(work: PromiseLike<T> | (() => PromiseLike<T>)): Promise<T> {
  keepCryptoReal();
  const calls = simulating()?.io.calls;
  if (unseen(() => hasMethod(work, "then"))) {
    const promise = Promise.resolve(work as PromiseLike<T>);
    return calls?.adopt(promise) ?? promise;
  }
  if (typeof work !== "function") {
    return Promise.reject(wrong("external's argument", "a promise or a function", work));
  }
  return calls?.call(work, { name: String(work) }) ?? new Promise((ok) => ok(work()));
}

/**
 * A view of a real client, such as a database's. In a simulation each of `methods` goes through
 * {@link external}, in the order of the calls, and the other methods run at once on the real platform.
 * An object that one of `methods` resolves to, and that has one of them, is such a view too. Outside a
 * simulation the view behaves as the client does.
 *
 * @group Real I/O
 */
export function externalize<T extends object>(client: T, ...methods: (keyof T & string)[]): T {
  if (!isObject(client)) throw wrong("client", "an object", client);
  if (methods.length === 0) {
    throw new TypeError('externalize() needs the names of methods, as in externalize(db, "query")');
  }
  for (const name of methods) {
    if (typeof name !== "string" || !hasMethod(client, name)) {
      throw wrong("each name given to externalize()", "a method of the client", name);
    }
  }
  keepCryptoReal();
  const views = new WeakMap<object, object>();

  function viewOf<V>(value: V): V {
    if (!isObject(value) || (isCollection(value) && value !== (client as unknown))) return value;
    if (!methods.some((name) => hasMethod(value, name))) return value;
    if (!views.has(value)) views.set(value, makeView(value));
    return views.get(value) as V;
  }

  function call(target: object, key: string | symbol, method: Method, args: unknown[]): unknown {
    const simulation = simulating();
    const isNamed = (methods as unknown[]).includes(key);
    if (RETURNS.includes(key)) PooledConnections.giveBack(target);
    if (simulation && isNamed) {
      return callLater(simulation, target, `${String(key)}(${gistOf(args)})`, method, args);
    }

    const last = args.at(-1);
    if (isNamed && typeof last === "function") {
      args = [
        ...args.slice(0, -1),
        (...given: unknown[]) => (last as Method)(...given.map(viewOf)),
      ];
    }
    const invoke = () => method.apply(target, args);
    const result = simulation ? callAtOnce(simulation, invoke) : invoke();
    if (isNamed && result instanceof Promise && !hasMethod(result, "execute")) {
      return result.then(viewOf);
    }
    return result === target ? viewOf(target) : result;
  }

  /** A function among the arguments is a body to run, if the method returns a promise. Otherwise it takes the result. */
  function callLater(
    simulation: Simulation,
    target: object,
    name: string,
    method: Method,
    args: unknown[],
  ): unknown {
    const {
      assumed,
      context,
      io: { calls },
    } = simulation;
    const site = context.here();
    const modifiers: string[] = [];
    const callback = typeof args.at(-1) === "function" ? (args.at(-1) as Method) : undefined;
    let results: unknown[] | undefined;

    function taken(value: unknown): unknown {
      const isPooled = value !== target && viewOf(value) !== value && hasMethod(value, "release");
      if (isPooled) calls.connections.add(value as Connection, site);
      return viewOf(value);
    }
    async function work(): Promise<unknown> {
      let answer: ((given: unknown[]) => void) | undefined = undefined;
      let isBody = false;
      const relay = (...given: unknown[]) =>
        answer ? answer(given) : ((isBody = true), assumed.add("unvaried"), callback!(...given));
      let result = method.apply(target, callback ? [...args.slice(0, -1), relay] : args);
      for (const modifier of modifiers) result = (result as Record<string, Method>)[modifier]!();
      if (!callback || hasMethod(result, "then") || isBody) return taken(await result);
      const given = await new Promise<unknown[]>((resolve) => (answer = resolve));
      // pg gives a connection together with the function that gives it back.
      const giveBack =
        (fn: Method) =>
        (...rest: unknown[]) =>
          call(given[1] as object, "release", fn, rest);
      results = given.map((value) =>
        typeof value === "function" ? giveBack(value as Method) : taken(value),
      );
      return undefined;
    }

    const promise = calls.call(work, { name, view: viewOf(target), client: target });
    if (callback) {
      void subscribe(
        promise,
        () => results && simulation.timers.guard(() => callback(...results!)),
        () => {},
      );
    }
    if (!hasMethod(target, "unsafe")) return promise;
    return Object.assign(
      promise,
      Object.fromEntries(MODIFIERS.map((key) => [key, () => (modifiers.push(key), promise)])),
    );
  }

  function makeView(client: object): object {
    const wrappers = new WeakMap<Method, Method>();
    // The client is always its own `this`, or its private fields would be out of reach.
    return new Proxy(client, {
      set: (_, key, value) => Reflect.set(client, key, value),
      get(_, key): unknown {
        const value: unknown = Reflect.get(client, key);
        if (typeof value !== "function" || key === "constructor") return value;
        const method = value as Method;
        const apply = (_: Method, __: unknown, args: unknown[]) => call(client, key, method, args);
        if (!wrappers.has(method)) wrappers.set(method, new Proxy(method, { apply }));
        return wrappers.get(method);
      },
    });
  }
  return viewOf(client);
}

/** The key or the statement that a call is about. Query builders pass theirs in an object. */
function gistOf(args: unknown[]): string {
  const { text, sql } = Object(args[0]) as { text?: unknown; sql?: unknown };
  const gist = [args[0], text, sql].find((each) => typeof each === "string");
  return gist !== undefined ? JSON.stringify(gist) : args.length > 0 ? "…" : "";
}

/** Calls a method that was not named. If its promise outlasts the step, it should have been. */
function callAtOnce({ context, io: { calls, work } }: Simulation, invoke: Method): unknown {
  const result = context.really(invoke);
  const snapshot: PromiseInfo | undefined =
    result instanceof Promise ? context.snapshotOf(result) : undefined;
  if (snapshot && !work.socket) {
    const use = work.usedSocket();
    calls.later(() => {
      if (snapshot.settledIn && work.socket === use) work.socket = undefined;
    });
  }
  return result;
}
