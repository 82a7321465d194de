import { unescape } from "node:querystring";
import { setTimeout as delay } from "node:timers/promises";
import { type ConnectionOptions, Queue, type RedisClient, type RedisOptions } from "bullmq";
import { onAbort, throwIfAborted } from "../runtime/abort.js";
import { wrong } from "../runtime/arguments.js";
import { toError } from "../split/to-error.js";
import { cureFor, isReadOnly } from "./refusals.js";

/** BullMQ's own limit on a queue's events. */
export const EVENTS_KEPT = 10_000;
const CONNECT_MS = 5000;
/** An outage raises an error at every attempt to reconnect. */
const WARN_EVERY_MS = 30_000;
const RECONNECT_EVERY_MS = 500;

/** BullMQ exports no version, but writes it into every queue. */
function isBullMqBefore(version: string): boolean {
  const own = (Reflect.get(Queue.prototype, "metaValues") as { version?: string } | undefined)
    ?.version;
  return (
    own !== undefined && own.replace(/.*:/, "").localeCompare(version, "en", { numeric: true }) < 0
  );
}

const NODE_REDIS = "a node-redis client needs BullMQ 6.3.16 or later: npm install bullmq@6";

/** What BullMQ's Queue, QueueEvents and Worker have in common. */
interface Client {
  on(event: "error", listener: (error: Error) => void): unknown;
  waitUntilReady(): Promise<unknown>;
  getBackend(): {
    readonly client: Promise<RedisClient>;
    readonly blockingClient: Promise<RedisClient> | undefined;
  };
}

/** A queue on a Redis: how to connect to it, and how to speak of it without showing its password. */
export class Endpoint {
  // Truly private, so that logging a pool does not print the password.
  readonly #connection: ConnectionOptions;
  readonly #settings: RedisOptions;
  readonly #clients = new Set<Client>();
  private readonly prefix: string;
  private readonly isNodeRedis: boolean;
  private warnedAt = -Infinity;
  private reconnectedAt = -Infinity;

  constructor(
    readonly queue: string,
    options: { readonly connection: ConnectionOptions; readonly prefix?: string | undefined },
  ) {
    // package.json allows any version, or npm would keep all of gochan out of a project on BullMQ 5.
    if (!("getBackend" in Queue.prototype)) {
      throw new Error("gochan/bullmq needs BullMQ 6, and found an older one: npm install bullmq@6");
    }
    // These errors do not quote what was given, as it may be a URL with a password.
    if (typeof queue !== "string") throw wrong("queue", "a name", queue);
    if (!/^[^:]+$/.test(queue)) throw new RangeError('queue must be a name, with no ":" in it');
    const connection = options?.connection as RedisOptions | undefined;
    if (typeof connection !== "object" || !connection || connection instanceof URL) {
      throw new TypeError("options.connection must be { host, port }, { url } or a Redis client");
    }
    const { prefix = "bull" } = options;
    if (typeof prefix !== "string" || !prefix) throw wrong("options.prefix", "a name", prefix);
    this.prefix = prefix;

    const isClient = typeof connection.duplicate === "function";
    this.isNodeRedis = isClient && "isOpen" in connection;
    // It would take the client for options, and connect to localhost.
    if (this.isNodeRedis && isBullMqBefore("6.0.11")) throw new Error(NODE_REDIS);
    this.#settings = isClient ? ((connection.options ?? {}) as RedisOptions) : { ...connection };
    // ioredis would take this for localhost.
    const { url, host, port, path, sentinels } = this.#settings;
    if (!isClient && "url" in connection && !(url || host || port || path || sentinels)) {
      throw new TypeError(
        `options.connection.url is ${url === "" ? "empty" : url}: is its environment variable set?`,
      );
    }
    if (!isUrl(url ?? "")) {
      throw new TypeError(
        "options.connection.url must be a string such as redis://user:password@host:port, " +
          "with any / ? or # in the password percent-encoded",
      );
    }
    if (this.#settings.keyPrefix) {
      throw new TypeError("options.connection must have no keyPrefix: use options.prefix");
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

  /** For each of BullMQ's classes. */
  get options(): { connection: ConnectionOptions; prefix: string } {
    return { connection: this.#connection, prefix: this.prefix };
  }

  /**
   * Waits for `client` to connect. BullMQ would retry for ever, which is right for an outage and
   * wrong for a mistyped address, so here the first error is final. Later ones are warnings.
   */
  ready(client: Client, signal: AbortSignal): Promise<void> {
    const ms = (this.#settings.connectTimeout as number | undefined) ?? CONNECT_MS;
    let unwatch: (() => void) | undefined;
    let timer: NodeJS.Timeout | undefined;
    let connected = false;
    return new Promise<void>((resolve, reject) => {
      const fail = (cause: unknown) => reject(this.error("cannot connect", cause));
      client.on("error", (error) => (connected ? this.warn(error) : fail(error)));
      client.waitUntilReady().then(() => resolve(void (connected = true)), fail);
      throwIfAborted(signal);
      this.#clients.add(client);
      onAbort(signal, () => this.#clients.delete(client));
      unwatch = onAbort(signal, reject);
      // ioredis's own default is 10 s, and covers only the TCP handshake.
      const hint = this.isNodeRedis && isBullMqBefore("6.3.16") ? `; ${NODE_REDIS}` : "";
      if (ms > 0) timer = setTimeout(fail, ms, `no answer in ${ms} ms${hint}`);
    }).finally(() => {
      clearTimeout(timer);
      unwatch?.();
    });
  }

  /** Rejects once `client` will not reconnect: its `retryStrategy` gave up, or its owner closed it. */
  async watch(client: Client, signal: AbortSignal): Promise<never> {
    const redis = await client.getBackend().client;
    while (redis.status !== "end") await delay(1000, undefined, { signal });
    throw this.error("lost its connection", "the client has stopped retrying");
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
    const text = `queue "${this.queue}" on Redis${address} ${what}: ${reason}`;
    const cure = cureFor(cause, this.queue);
    const error = new Error(cure ? `${text}. ${cure}` : text);
    return Object.assign(error, code && { code });
  }

  /** For an error after which the command is tried again. */
  warn(cause: unknown): void {
    if (cureFor(cause, this.queue)) return; // it is not, and a rejection says why
    this.leaveReplica(cause);
    if (performance.now() - this.warnedAt < WARN_EVERY_MS) return;
    this.warnedAt = performance.now();
    process.emitWarning(this.error("will try again", cause).message);
  }

  /**
   * After a managed failover the old primary stays up as a replica, and only a new connection finds
   * the new one. ioredis's `reconnectOnError` would miss the connections that only read, and node-redis.
   */
  leaveReplica(cause: unknown): void {
    if (!isReadOnly(cause) || performance.now() - this.reconnectedAt < RECONNECT_EVERY_MS) return;
    this.reconnectedAt = performance.now();
    const reconnect = (redis: RedisClient) => {
      if (redis.status === "ready" && !redis.isCluster) redis.disconnect(true);
    };
    for (const client of this.#clients) {
      const backend = client.getBackend();
      for (const redis of [backend.client, backend.blockingClient]) {
        redis?.then(reconnect, () => {});
      }
    }
  }
}

/** A password that is not encoded would be taken for the host, and shown. */
function isUrl(url: unknown): boolean {
  if (typeof url !== "string") return false;
  return !url.includes("://") || (URL.canParse(url) && !/:\/\/.*[/?#].*@/s.test(url));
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
