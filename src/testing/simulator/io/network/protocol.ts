// Just enough of a protocol to know where a request ends, and where its reply does.

export interface Request {
  readonly bytes: Buffer;
  /** What a report calls it. It holds no password. */
  readonly label: string;
  /** It only opens the connection. The schedule has no say in that, so a cold pool replays as a warm one. */
  readonly isSetup?: boolean;
  /** For how many real ms to watch the other connections afterwards, since it may notify them. */
  readonly notifies?: number;
  /** Whether the server, as it is now, would pass it over and not reply. */
  readonly isIgnored?: () => boolean;
  /** Is shown each message that is no notification, and says which is the reply's last. Undefined if it has none. */
  readonly endsWith: ((message: Buffer) => boolean) | undefined;
}

export interface Protocol {
  /** Takes the first request off the front of `bytes`. Undefined if it is not whole yet. */
  request(bytes: Buffer): Request | undefined;
  /** The length of the server's first message, or 0 if it is not whole yet. */
  measure(bytes: Buffer): number;
  /** Notes a message of the server's. Returns whether it is a notification, which nobody asked for. */
  read(message: Buffer): boolean;
  /** Whether the client has asked for notifications. */
  readonly isListening: boolean;
  /** The server has agreed to TLS. */
  readonly isEncrypted?: boolean;
  /** What would end the transaction and give back the locks that the connection may hold. */
  reset(): Request | undefined;
}

export const NOTIFY_MS = 20;
