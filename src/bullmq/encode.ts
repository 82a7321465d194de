// Turns a value into the JSON of format 1, which docs/queues.md specifies. A JSON object is a plain
// object, and a JSON array is always `[tag, ...parts]`, so no value of the user's needs escaping.
//
// `v8.serialize` would be shorter, but an older Node cannot read what a newer one writes, and it
// turns a class's instance into a plain object in silence.

import { inspect, types } from "node:util";
import { ERRORS, type Json, VIEWS } from "./tags.js";

/** Far below the depth at which the reader, or `JSON.stringify`, would run out of stack. */
const DEEPEST = 200;
/** What an error keeps even if it is inherited or not enumerable. */
const ERROR_PARTS = ["name", "message", "stack", "code", "cause", "errors"];

/** Throws if the value would not arrive equal. `name` is what that error calls it. */
export function encode(value: unknown, name: string): Json {
  return new Encoder(name, false).value(value);
}

/** Never throws, since that would hide the failure itself. A part that cannot travel becomes text. */
export function encodeThrown(thrown: unknown): Json {
  return new Encoder("", true).part("", () => thrown);
}

class Encoder {
  private readonly path: string[] = [];
  private readonly outer: object[] = [];

  constructor(
    private readonly name: string,
    private readonly lenient: boolean,
  ) {}

  value(value: unknown): Json {
    switch (typeof value) {
      case "string":
      case "boolean":
        return value;
      case "number":
        if (Object.is(value, -0)) return ["Number", "-0"];
        return Number.isFinite(value) ? value : ["Number", String(value)];
      case "bigint":
        return ["BigInt", String(value)];
      case "undefined":
        return ["undefined"];
      case "object":
        return value === null ? null : this.nested(value);
      default:
        throw this.refusal(`is a ${typeof value}`);
    }
  }

  /** `read` is called in here because a getter can throw. */
  part(step: string, read: () => unknown): Json {
    this.path.push(step);
    try {
      return this.value(read());
    } catch (error) {
      if (this.lenient) return asText(read);
      throw error;
    } finally {
      this.path.pop();
    }
  }

  private nested(value: object): Json {
    if (this.outer.includes(value)) throw this.refusal("is circular");
    if (this.outer.length === DEEPEST) throw this.refusal(`is nested over ${DEEPEST} deep`);
    this.outer.push(value);
    try {
      return this.object(value);
    } finally {
      this.outer.pop();
    }
  }

  /** Goes by class names, as `instanceof` fails across realms (under Jest) and passes subclasses. */
  private object(value: object): Json {
    if (types.isNativeError(value) || value instanceof Error) return this.error(value);
    if (Object.getOwnPropertySymbols(value).some((key) => isEnumerable(value, key))) {
      throw this.refusal("has a symbol as a key");
    }
    const prototype = prototypeOf(value);
    if (prototype === null) return ["NullPrototype", this.fields(value, Object.keys(value))];

    const tag = classOf(prototype);
    if (tag === "Object" && !prototypeOf(prototype)) return this.fields(value, Object.keys(value));
    if (tag === "Array" && Array.isArray(value)) return [tag, ...this.elements(value)];
    if (ArrayBuffer.isView(value) && (tag === "Buffer" || VIEWS.has(tag))) {
      return [
        tag,
        Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64"),
      ];
    }

    const parts = this.builtIn(tag, value);
    if (!parts) throw this.refusal(`is an instance of ${tag || "a class with no name"}`);
    if (Object.keys(value).length > 0) throw this.refusal(`is a ${tag} with properties of its own`);
    return [tag, ...parts];
  }

  private builtIn(tag: string, value: object): Json[] | undefined {
    if (tag === "Date" && types.isDate(value)) return [this.value(value.getTime())];
    if (tag === "RegExp" && types.isRegExp(value)) {
      return [value.source, value.flags, this.value(value.lastIndex)];
    }
    if (tag === "ArrayBuffer" && types.isArrayBuffer(value)) {
      return [Buffer.from(value).toString("base64")];
    }
    if (tag === "Set" && types.isSet(value)) {
      return [...value].map((member, i) => this.part(`.values()[${i}]`, () => member));
    }
    if (tag === "Map" && types.isMap(value)) {
      return [...value].flatMap(([key, member], i) => [
        this.part(`.keys()[${i}]`, () => key),
        this.part(`.values()[${i}]`, () => member),
      ]);
    }
    return undefined;
  }

  private elements(array: unknown[]): Json[] {
    const keys = Object.keys(array);
    if (keys.length !== array.length || (keys.length > 0 && keys.at(-1) !== `${keys.length - 1}`)) {
      throw this.refusal("is an array with holes or named properties");
    }
    return keys.map((_, i) => this.part(`[${i}]`, () => array[i]));
  }

  private fields(value: object, keys: string[]): Json {
    const own = value as Record<string, unknown>;
    return Object.fromEntries(keys.map((key) => [key, this.part(`.${key}`, () => own[key])]));
  }

  private error(error: Error): Json {
    let base = prototypeOf(error);
    while (base && !ERRORS.has(classOf(base))) base = prototypeOf(base);
    const hidden = ERROR_PARTS.filter((key) => key in error && !isEnumerable(error, key));
    return [
      "Error",
      base ? classOf(base) : "Error",
      this.fields(error, hidden),
      this.fields(error, Object.keys(error)),
    ];
  }

  private refusal(why: string): TypeError {
    const place = this.name + this.path.slice(0, 20).join("") + (this.path.length > 20 ? "…" : "");
    return new TypeError(`${place} ${why}, so it cannot travel through a queue unchanged`);
  }
}

function asText(read: () => unknown): string {
  try {
    const value = read();
    return types.isNativeError(value) ? String(value) : inspect(value, { depth: 0 });
  } catch {
    return "(unreadable)";
  }
}

function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}

function classOf(prototype: object): string {
  return Object.hasOwn(prototype, "constructor") ? String(prototype.constructor?.name) : "";
}

function isEnumerable(value: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, key);
}
