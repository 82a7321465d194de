import { unescape } from "node:querystring";
import type { ConnectionOptions, RedisOptions } from "bullmq";
import { onAbort } from "../runtime/abort.js";
import { wrong } from "../runtime/arguments.js";
import { hostClock } from "../runtime/clock.js";
import { toError } from "../split/to-error.js";

const CONNECT_MS = 5000;
/** How long a shutdown waits for a Redis that does not answer. */
const FAREWELL_MS = 2000;
/** An outage raises an error at every attempt to reconnect. */
const WARN_EVERY_MS = 30_000;

/** What BullMQ's Queue, QueueEvents and Worker have in common. */
interface Client {
  on(event: "error", listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  getBackend(): { readonly client: Promise<{ status: string }> };
}

/** A queue on a Redis: how to connect to it, and how to speak of it without showing its password. */
export class Endpoint {
  // Truly private, so that logging a pool does not print the password.
  readonly #connection: ConnectionOptions;
  readonly #settings: RedisOptions;
  private warnedAt = -Infinity;

  constructor(
    readonly queue: string,
    options: { readonly connection: ConnectionOptions },
  ) {
    // These errors do not quote what was given, as it may be a URL with a password.
    if (typeof queue !== "string") throw wrong("queue", "a name", queue);
    if (!/^[^:]+$/.test(queue)) throw new RangeError('queue must be a name, with no ":" in it');
    const connection = options?.connection as RedisOptions | undefined;
    if (typeof connection !== "object" || !connection || connection instanceof URL) {
      throw new TypeError("options.connection must be { host, port }, { url } or a Redis client");
    }

    const isClient = typeof connection.duplicate === "function";
    this.#settings = isClient ? ((connection.options ?? {}) as RedisOptions) : { ...connection };
    if (typeof (this.#settings.url ?? "") !== "string") {
      throw new TypeError("options.connection.url must be a string");
    }
    if (this.#settings.keyPrefix) {
      throw new TypeError("options.connection must have no keyPrefix, which BullMQ cannot use");
    }
    // A plain ioredis client only lends its settings, since it seldom has the ones below.
    const lends = "connector" in connection && !connection.isCluster;
    this.#connection =
      isClient && !lends
        ? connection
        : {
            retryStrategy: (attempt: number) => Math.min(50 * attempt, 1000),
            ...this.#settings,
            // A command waits out an outage, and is then sent again.
            maxRetriesPerRequest: null,
            enableOfflineQueue: true,
            autoResendUnfulfilledCommands: true,
            enableAutoPipelining: false,
            commandTimeout: undefined,
            // ioredis holds the process for this long if it is disconnected when already closed.
            disconnectTimeout: 100,
          };
  }

  get connection(): ConnectionOptions {
    return this.#connection;
  }

  /**
   * Waits for `client` to connect. BullMQ would retry for ever, which is right for an outage and
   * wrong for a mistyped address, so here the first error is final. Later ones are warnings.
   */
  ready(client: Client, signal: AbortSignal): Promise<void> {
    const ms = (this.#settings.connectTimeout as number | undefined) ?? CONNECT_MS;
    const undo: (() => void)[] = [];
    let connected = false;
    return new Promise<void>((resolve, reject) => {
      const fail = (cause: unknown) => reject(this.error("cannot connect", cause));
      client.on("error", (error) => (connected ? this.warn(error) : fail(error)));
      client.waitUntilReady().then(() => resolve(void (connected = true)), fail);
      signal.throwIfAborted();
      undo.push(onAbort(signal, () => reject(signal.reason)));
      // ioredis's own default is 10 s, and covers only the TCP handshake.
      if (ms > 0) undo.push(hostClock.alarm(ms, () => fail(`no answer in ${ms} ms`)));
    }).finally(() => undo.forEach((step) => step()));
  }

  /** Throws if `client` will not reconnect: its `retryStrategy` gave up, or its owner closed it. */
  async checkOpen(client: Client): Promise<void> {
    const { status } = await client.getBackend().client;
    if (status === "end") {
      throw this.error("lost its connection", "the client has stopped retrying");
    }
  }

  /** The Redis client's error is not kept as the cause, because its fields can hold the password. */
  error(what: string, cause: unknown): Error {
    const { message, code } = toError(cause) as NodeJS.ErrnoException;
    const { address, passwords } = describe(this.#settings);
    // Node gives only a code when it has tried several addresses of one host.
    const reason = passwords.reduce(
      (text, secret) => text.replaceAll(secret, "***"),
      message || `${code}`,
    );
    const error = new Error(`queue "${this.queue}" on Redis${address} ${what}: ${reason}`);
    return Object.assign(error, code && { code });
  }

  warn(cause: unknown): void {
    if (performance.now() - this.warnedAt < WARN_EVERY_MS) return;
    this.warnedAt = performance.now();
    process.emitWarning(this.error("will try again", cause).message);
  }
}

/** Waits for the last commands of a shutdown, but not for a Redis that is down. Never rejects. */
export function farewell(commands: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancel = hostClock.alarm(FAREWELL_MS, resolve);
    const done = () => resolve(cancel());
    commands.then(done, done);
  });
}

function describe({ url, path, host, port, password }: RedisOptions) {
  const inUrl = /^(?:\w+:\/\/)?[^:]*:(.*)@/s.exec(url ?? "")?.[1];
  const place = url
    ? URL.canParse(url) && new URL(url).host
    : ((path as string | undefined) ?? (port && `${host ?? "localhost"}:${port}`) ?? host);
  const passwords = [password, inUrl, inUrl && unescape(inUrl)];
  return {
    address: place ? ` at ${place}` : "",
    passwords: passwords.filter((secret): secret is string => !!secret),
  };
}
