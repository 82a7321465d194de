// Redis's protocol, RESP2 and RESP3. A command is an array of strings, and has one reply.
// https://redis.io/docs/latest/develop/reference/protocol-spec/

import { NOTIFY_MS, type Protocol, type Request } from "./protocol.js";

const SETUP = /^(HELLO|AUTH|CLIENT|SELECT|INFO)$/;
/** Their first argument is no key, and may be a secret. */
const KEYLESS = /^(HELLO|AUTH|EVAL.*|MIGRATE)$/;
const SUBSCRIPTION = /^([PS]?)(UN)?SUBSCRIBE$/;

/** Where the value at `at` ends, or 0 if it is not whole yet. Its strings are added to `strings`. */
function endOf(bytes: Buffer, at: number, strings?: string[]): number {
  const line = bytes.indexOf("\r\n", at);
  if (line < 0) return 0;
  const [type, count] = [
    String.fromCharCode(bytes[at]!),
    Number(bytes.toString("latin1", at + 1, line)),
  ];
  at = line + 2;
  if ("$=!".includes(type) && count >= 0) {
    strings?.push(bytes.toString("utf8", at, at + Math.min(count, 100)));
    return at + count + 2 <= bytes.length ? at + count + 2 : 0;
  }
  // A map has two values for each entry. So have attributes, which the value itself follows.
  const values = "*~>".includes(type)
    ? count
    : type === "%"
      ? 2 * count
      : type === "|"
        ? 2 * count + 1
        : 0;
  for (let i = 0; i < values && at > 0; i++) at = endOf(bytes, at, strings);
  return at;
}

export class Redis implements Protocol {
  private isSettingUp: boolean;
  private isInTransaction = false;
  private isWatching = false;
  /** Each channel or pattern, after the letter of its kind. */
  private readonly subscriptions = new Set<string>();

  constructor(isNew: boolean) {
    this.isSettingUp = isNew;
  }

  static speaks(bytes: Buffer): boolean {
    return /^\*\d+\r\n/.test(bytes.toString("latin1", 0, 16));
  }

  get isListening(): boolean {
    return this.subscriptions.size > 0;
  }

  request(all: Buffer): Request | undefined {
    const words: string[] = [];
    const bytes = all.subarray(0, endOf(all, 0, words));
    if (bytes.length === 0) return undefined;
    const [name, args] = [words[0]?.toUpperCase() ?? "", words.slice(1)];
    this.isSettingUp &&= SETUP.test(name);
    if (/^(MULTI|EXEC|DISCARD)$/.test(name)) this.isInTransaction = name === "MULTI";
    if (/^(WATCH|UNWATCH|EXEC|DISCARD)$/.test(name)) this.isWatching = name === "WATCH";
    let replies = this.repliesTo(name, args);
    return {
      bytes,
      label: KEYLESS.test(name) ? name : `${name} ${args[0] ?? ""}`.trim(),
      isSetup: this.isSettingUp,
      notifies: name.endsWith("PUBLISH") ? NOTIFY_MS : 0,
      endsWith: (message) =>
        (name !== "QUIT" && --replies === 0) || message[0] === "-".charCodeAt(0),
    };
  }

  measure(bytes: Buffer): number {
    return endOf(bytes, 0);
  }

  read(message: Buffer): boolean {
    const [, type, kind = ""] =
      /^([*>])\d+\r\n(?:\$\d+\r\n(\w+))?/.exec(message.toString("latin1", 0, 40)) ?? [];
    return type === ">"
      ? !SUBSCRIPTION.test(kind.toUpperCase())
      : this.isListening && /^[ps]?message$/.test(kind);
  }

  reset(): Request | undefined {
    const name = this.isInTransaction ? "DISCARD" : this.isWatching ? "UNWATCH" : undefined;
    return name && this.request(Buffer.from(`*1\r\n$${name.length}\r\n${name}\r\n`));
  }

  /** A change of subscriptions has a reply for each. */
  private repliesTo(name: string, args: string[]): number {
    const [, kind, leaves] = SUBSCRIPTION.exec(name) ?? [];
    if (kind === undefined) return 1;
    const all = [...this.subscriptions].filter((each) => each.startsWith(`${kind}:`));
    const changed = args.length > 0 ? args.map((arg) => `${kind}:${arg}`) : all;
    for (const each of changed) this.subscriptions[leaves ? "delete" : "add"](each);
    return Math.max(changed.length, 1);
  }
}
