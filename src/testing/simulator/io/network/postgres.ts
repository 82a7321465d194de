// PostgreSQL's frontend/backend protocol, version 3. A message is a letter, a length and a body.
// https://www.postgresql.org/docs/current/protocol-flow.html

import { NOTIFY_MS, type Protocol, type Request } from "./protocol.js";

const [TLS_REQUEST, GSS_REQUEST, CANCEL_REQUEST] = [80877103, 80877104, 80877102];
/** The authentication messages after which the server goes on by itself. */
const [AUTHENTICATED, SASL_FINAL] = [0, 12];
const LONGEST_LABEL = 200;

const typeOf = (message: Buffer) => String.fromCharCode(message[0]!);
const among = (types: string) => (message: Buffer) => types.includes(typeOf(message));
/** The strings at the start of a message's body. */
const stringsOf = (message: Buffer) =>
  message.toString("utf8", 5).split("\0", 2) as [string, string];

/** The server is ready, or wants the data of a COPY. */
const isReady = among("ZGW");
/** What answers a Parse, a Bind, a Close, a Describe or an Execute. */
const isAnswer = among("123TnCIs");
const endsLogin = (message: Buffer) =>
  typeOf(message) === "R"
    ? ![AUTHENTICATED, SASL_FINAL].includes(message.readInt32BE(5))
    : among("ZE")(message);

function lengthOf(bytes: Buffer, at: number, header = 1): number {
  const length =
    bytes.length < at + header + 4 ? Infinity : header + bytes.readInt32BE(at + header);
  return at + length <= bytes.length ? length : 0;
}

export class Postgres implements Protocol {
  isListening = false;
  isEncrypted = false;
  /** Idle, in a transaction, or in one that has failed. Empty while a statement is under way. */
  private status = "I";
  private hasSnapshot = false;
  private hasAdvisoryLocks = false;
  private awaitsOneByte = false;
  private lastWasSimple = false;
  /** After an error, the server passes over everything until a Sync. */
  private isSkipping = false;
  private readonly statements = new Map<string, string>();

  static speaks(bytes: Buffer): boolean {
    if (bytes.length < 5) return false;
    if (bytes[0] === 0) return bytes.length >= 8 && [3, 1234].includes(bytes.readInt16BE(4));
    return among("QPBDECSHX")(bytes) && bytes[1] === 0 && lengthOf(bytes, 0) > 0;
  }

  request(bytes: Buffer): Request | undefined {
    if (bytes[0] === 0) return this.startup(bytes);
    let [text, expected] = ["", 0];
    for (let at = 0, length; (length = lengthOf(bytes, at));) {
      const message = bytes.subarray(at, (at += length));
      const type = typeOf(message);
      text ||= this.textOf(message);
      if ("PBCDE".includes(type)) expected++;
      else return this.ending(type, bytes.subarray(0, at), text, expected);
    }
    return undefined;
  }

  measure(bytes: Buffer): number {
    return this.awaitsOneByte ? 1 : lengthOf(bytes, 0);
  }

  read(message: Buffer): boolean {
    const type = typeOf(message);
    if (this.awaitsOneByte) [this.awaitsOneByte, this.isEncrypted] = [false, type === "S"];
    else if (type === "C") {
      this.hasSnapshot ||= /^(SELECT|INSERT|UPDATE|DELETE|MERGE)/.test(stringsOf(message)[0]);
    } else if (type === "E") this.isSkipping = true;
    else if (type === "Z") [this.status, this.isSkipping] = [message.toString("latin1", 5), false];
    if (this.status === "I") this.hasSnapshot = false;
    return type === "A";
  }

  reset(): Request | undefined {
    if (this.status === "I" && !this.hasAdvisoryLocks) return undefined;
    this.hasAdvisoryLocks = false;
    return this.query("ROLLBACK; SELECT pg_advisory_unlock_all()");
  }

  /** Whether a query of the simulator's own would change nothing, as it would by fixing a transaction's snapshot. */
  get mayBeAsked(): boolean {
    return this.status === "I" || (this.status === "T" && this.hasSnapshot);
  }

  query(text: string): Request {
    const bytes = Buffer.from(`Q....${text}\0`);
    bytes.writeInt32BE(bytes.length - 1, 1);
    return { bytes, label: text, endsWith: isReady };
  }

  /** The first column of the first row in a reply. */
  static valueOf(messages: Buffer[]): string | undefined {
    return messages.find(among("D"))?.toString("utf8", 11);
  }

  /** The first messages of a connection have no letter. */
  private startup(all: Buffer): Request | undefined {
    const bytes = all.subarray(0, lengthOf(all, 0, 0));
    if (bytes.length === 0) return undefined;
    const code = bytes.readInt32BE(4);
    if (code === CANCEL_REQUEST) return { bytes, label: "cancel", endsWith: undefined };
    this.awaitsOneByte = code === TLS_REQUEST || code === GSS_REQUEST;
    this.status = "";
    return {
      bytes,
      label: "log in",
      isSetup: true,
      endsWith: this.awaitsOneByte ? () => true : endsLogin,
    };
  }

  private textOf(message: Buffer): string {
    const type = typeOf(message);
    if (!"QPB".includes(type)) return "";
    const [first, second] = stringsOf(message);
    if (type === "P") this.statements.set(first, second);
    return type === "Q"
      ? first
      : type === "P"
        ? second
        : (this.statements.get(second) ?? "a prepared statement");
  }

  /** @param expected How many messages before this one are to be answered. */
  private ending(type: string, bytes: Buffer, text: string, expected: number): Request {
    if (type === "p") return { bytes, label: "log in", isSetup: true, endsWith: endsLogin };
    if (type === "X") return { bytes, label: "log out", endsWith: () => false }; // the server hangs up
    if (type === "d") return { bytes, label: "COPY data", endsWith: undefined };
    if (type === "c" || type === "f") {
      return { bytes, label: "COPY done", endsWith: this.lastWasSimple ? isReady : among("CE") };
    }

    this.lastWasSimple = type === "Q";
    this.isListening ||= /^\s*LISTEN\b/i.test(text);
    this.hasAdvisoryLocks ||= /advisory_lock/i.test(text);
    const shown = /passw|secret/i.test(text)
      ? text.replace(/'(?:[^']|'')*'|\$(\w*)\$[^]*?\$\1\$/g, "'…'")
      : text;
    const label = shown.replace(/\s+/g, " ").trim().slice(0, LONGEST_LABEL) || "sync";
    const notifies = /NOTIFY/i.test(text) ? NOTIFY_MS : 0;
    if (type !== "H") return { bytes, label, notifies, endsWith: isReady };
    // A Flush has no answer of its own, and only pushes out those to the messages before it.
    const endsWith = (message: Buffer) =>
      among("EGW")(message) || (isAnswer(message) && --expected === 0);
    const isIgnored = () => expected === 0 || this.isSkipping;
    return { bytes, label: text ? `prepare ${label}` : "fetch rows", isIgnored, endsWith };
  }

  /** A request of the client's is on its way to the server. */
  sending(): void {
    this.status = "";
  }
}
