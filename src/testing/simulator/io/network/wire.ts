// A connection to a real server, which the simulation holds. Each request on it is a real call like any
// other: the schedule says when the server gets it, and when the program hears the reply.

import type { Socket } from "node:net";
import { isInside, type Snapshot } from "../../core/async-context.js";
import { Native, subscribe, unseen } from "../../host/native-promise.js";
import type { Calls } from "../calls.js";
import { IdleTimer } from "./idle-timer.js";
import {
  type Arrivals,
  type Done,
  feed,
  hasHandle,
  intercept,
  setConnecting,
  type Transport,
} from "./node-internals.js";
import { Postgres } from "./postgres.js";
import type { Protocol, Request } from "./protocol.js";
import { Redis } from "./redis.js";
import type { Traffic } from "./traffic.js";

/** What is known of a connection. It outlives the run, as the connection does. */
interface Session {
  readonly protocol: Protocol;
  /** The number of its process in PostgreSQL. */
  pid?: string | undefined;
}
const sessions = new WeakMap<Socket, Session>();

/** What has come from the server, in order: bytes, or how to tell the socket of an event. */
type News = Buffer | (() => void);

interface Pending {
  readonly endsWith: (message: Buffer) => boolean;
  readonly news: News[];
  readonly answer: (news: News[]) => void;
  /** The simulator asked it, and the program must not hear the reply. */
  readonly isOwn: boolean;
}

export interface Peers {
  /** The other connections to the same server. */
  of(wire: Wire): Wire[];
  /** Waits in real time until one of them has news, or for `ms`. */
  watch(ms: number): Promise<unknown>;
  hasNews(): void;
}

export function protocolOf(bytes: Buffer, isNew: boolean): Protocol | undefined {
  return Redis.speaks(bytes)
    ? new Redis(isNew)
    : Postgres.speaks(bytes)
      ? new Postgres()
      : undefined;
}

export class Wire implements Transport, Arrivals {
  isReleased = false;
  private isNew = false;
  private isGone = false;
  private hasClosed = false;
  private hadHandle: boolean;
  private unsent: Buffer = Buffer.alloc(0);
  private unread: Buffer = Buffer.alloc(0);
  private readonly pending: Pending[] = [];
  private readonly unasked: News[] = [];
  /** What the program has asked for, and the server has not been given yet. */
  private readonly queued: (() => void)[] = [];
  private readonly replies = {};
  private lastSender: Snapshot;
  private readonly real: ReturnType<typeof intercept>;
  private readonly idle: IdleTimer;

  /** @param server Its address, as a report shows it. */
  constructor(
    private readonly traffic: Traffic,
    private readonly calls: Calls,
    private readonly peers: Peers,
    readonly socket: Socket,
    readonly server: string,
  ) {
    const { timeout = 0 } = socket;
    this.hadHandle = hasHandle(socket);
    this.lastSender = traffic.sender()!;
    this.idle = new IdleTimer(traffic.timers, socket);
    this.real = intercept(socket, this, this);
    this.real.setTimeout(0);
    socket.setTimeout(timeout);
  }

  get hasNews(): boolean {
    return this.unasked.length > 0;
  }

  /** The program has destroyed the socket, and the operating system has yet to say that it is closed. */
  get isClosing(): boolean {
    return this.socket.destroyed && this.hadHandle && !this.hasClosed && !this.isReleased;
  }

  connect(proceed: () => void): void {
    this.isNew = true;
    sessions.delete(this.socket);
    const request = {
      bytes: this.unsent,
      label: `connect to ${this.server}`,
      isSetup: true,
      endsWith: () => true,
    };
    this.call(request, () =>
      this.socket.destroyed
        ? this.event("close", () => {})
        : ((this.hadHandle = true), setConnecting(this.socket, false), proceed()),
    );
  }

  // What the program does.

  write(bytes: Buffer, done: Done): void {
    const protocol = sessions.get(this.socket)?.protocol ?? protocolOf(bytes, this.isNew);
    if (!isInside() || !protocol) {
      // The first is a call in `external`, which has its own way to wait.
      if (isInside()) this.traffic.refuseProtocol(this.server);
      this.calls.later(() => (this.release(), this.real.write(bytes)));
      return done();
    }
    if (!sessions.has(this.socket)) sessions.set(this.socket, { protocol });
    this.unsent = Buffer.concat([this.unsent, bytes]);
    for (let request; this.unsent.length > 0 && (request = protocol.request(this.unsent));) {
      const { bytes } = request;
      this.unsent = this.unsent.subarray(bytes.length);
      this.call(request, () => this.real.write(bytes));
    }
    this.idle.refresh();
    done();
  }

  end(done: Done): void {
    this.call({ bytes: this.unsent, label: "close", endsWith: () => false }, this.real.end);
    done();
  }

  setTimeout(ms: number): void {
    this.idle.set(ms);
  }

  private call(request: Request, send: () => void): void {
    const { calls, traffic } = this;
    const { label: name, isSetup = false } = request;
    const sender = (this.lastSender = traffic.sender()!);
    const note = (action: "arrive" | "answer") =>
      isSetup || traffic.note(action, sender, () => name);
    this.queued.push(send);

    const work = async () => {
      if (this.isReleased) return [];
      note("arrive");
      await this.learnPid();
      if (this.postgres && request.endsWith) this.postgres.sending();
      const reply = await this.exchange(request, this.queued.shift()!, false);
      const isHeard = this.peers
        .of(this)
        .some((wire) => sessions.get(wire.socket)?.protocol.isListening);
      if (request.notifies || isHeard) await this.peers.watch(request.notifies || 1);
      return reply;
    };
    const isBlocked = this.postgres && !isSetup ? () => this.isBlocked() : undefined;
    const heard = calls.call(work, {
      name,
      view: this,
      client: this,
      packet: { sender, replies: this.replies, isSetup, isBlocked },
    });
    void subscribe(heard, (news: News[]) => {
      if (news.length > 0) note("answer");
      if (sessions.get(this.socket)?.protocol.isEncrypted) this.refuseTls();
      else traffic.timers.guard(() => this.tell(news));
    });
  }

  /** The client is told nothing more, so it never begins the handshake, and has no plain text to send. */
  private refuseTls(): void {
    this.traffic.refuseTls();
    this.socket.destroy(new Error("a simulation cannot hold a connection that uses TLS"));
  }

  private tell(news: News[]): void {
    this.idle.refresh();
    for (let i = 0; i < news.length;) {
      const start = i;
      while (Buffer.isBuffer(news[i])) i++;
      if (i === start) (news[i++] as () => void)();
      else if (!this.socket.destroyed) {
        feed(this.socket, Buffer.concat(news.slice(start, i) as Buffer[]));
      }
    }
  }

  /** Makes a task of what nobody asked for. */
  flush(): void {
    if (!this.hasNews) return;
    const news = this.unasked.splice(0);
    this.traffic.post(this.replies, this.lastSender, () => this.tell(news));
  }

  // What happens between steps.

  private exchange(
    { endsWith, isIgnored }: Request,
    send: () => void,
    isOwn: boolean,
  ): Promise<News[]> {
    return unseen(
      () =>
        new Native((answer) => {
          if (this.isGone) return answer([]);
          if (endsWith && !isIgnored?.()) this.pending.push({ endsWith, news: [], answer, isOwn });
          else answer([]);
          send();
        }),
    );
  }

  isProgram(): boolean {
    return isInside();
  }

  data(bytes: Buffer): void {
    const protocol = sessions.get(this.socket)?.protocol;
    if (!protocol) return this.hear(bytes);
    this.unread = Buffer.concat([this.unread, bytes]);
    for (let length; this.unread.length > 0 && (length = protocol.measure(this.unread));) {
      const message = this.unread.subarray(0, length);
      this.unread = this.unread.subarray(length);
      const [first] = this.pending;
      const isNotification = protocol.read(message);
      if (
        !first ||
        (isNotification && first.news.length === 0) ||
        (isNotification && first.isOwn)
      ) {
        this.hear(message);
        continue;
      }
      first.news.push(message);
      if (!isNotification && first.endsWith(message)) this.pending.shift()!.answer(first.news);
    }
  }

  event(name: string, tell: () => void): void {
    const [first] = this.pending;
    if (!first || first.isOwn) this.hear(tell);
    else first.news.push(tell);
    if (name === "ready") return this.pending.shift()?.answer(first!.news);
    if (!["end", "error", "close"].includes(name)) return;
    this.isGone = true;
    this.hasClosed ||= name === "close";
    this.peers.hasNews();
    for (const { answer, news } of this.pending.splice(0)) answer(news);
  }

  private hear(news: News): void {
    this.unasked.push(news);
    this.peers.hasNews();
  }

  private get postgres(): Postgres | undefined {
    const protocol = sessions.get(this.socket)?.protocol;
    return protocol instanceof Postgres ? protocol : undefined;
  }

  /** Asks PostgreSQL over the program's own connection, which needs no password. Undefined if it is not free. */
  private async ask(text: string): Promise<string | undefined> {
    if (!this.postgres?.mayBeAsked || this.pending.length > 0) return undefined;
    const request = this.postgres.query(text);
    const reply = await this.exchange(request, () => this.real.write(request.bytes), true);
    return Postgres.valueOf(reply.filter((news) => Buffer.isBuffer(news)));
  }

  private async learnPid(): Promise<void> {
    const session = sessions.get(this.socket);
    if (session && !session.pid) session.pid = await this.ask("SELECT pg_backend_pid()");
  }

  /** Whether its statement waits for a lock. Undefined if nobody can be asked. */
  private async isBlocked(): Promise<boolean | undefined> {
    const pid = Number(sessions.get(this.socket)?.pid);
    if (this.pending.every(({ isOwn }) => isOwn)) return false;
    for (const peer of pid ? this.peers.of(this) : []) {
      const answer = await peer.ask(`SELECT cardinality(pg_blocking_pids(${pid}))`);
      if (answer !== undefined) return answer !== "0";
    }
    return undefined;
  }

  /** After a failure, ends the transaction that the program has left open. */
  async reset(): Promise<void> {
    const request = this.isReleased ? undefined : sessions.get(this.socket)?.protocol.reset();
    if (request) await this.exchange(request, () => this.real.write(request.bytes), true);
  }

  /** Gives the socket back to its owner, with everything that was on its way in either direction. */
  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.idle.set(0);
    this.real.undo();
    if (this.socket.destroyed) return this.tell(this.unasked.splice(0));
    this.real.setTimeout(this.socket.timeout ?? 0);
    const partial = this.pending.flatMap(({ news, isOwn }) => (isOwn ? [] : news));
    for (const send of this.queued.splice(0)) send();
    if (this.unsent.length > 0) this.real.write(this.unsent);
    if (this.pending.some(({ isOwn }) => isOwn)) {
      this.socket.destroy();
    } // its client would take our reply for its own
    else {
      this.tell(
        [...this.unasked.splice(0), ...partial, this.unread].filter(
          (news) => !Buffer.isBuffer(news) || news.length > 0,
        ),
      );
    }
    for (const { answer } of this.pending.splice(0)) answer([]);
  }
}
