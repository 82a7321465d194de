// All that the network needs of Node that Node does not document. The self-check tries it.
//
// A socket stays Node's own `net.Socket`, so http, undici and the rest run unchanged. Only the stream
// methods beneath it are replaced.

import type { AddressInfo, Server, Socket } from "node:net";
import { builtin, realProcess } from "../../host/real.js";
import { type Call, divert, type Undo } from "../../platform/patch.js";

export type Done = (error?: Error | null) => void;
/** A Unix socket has a path. */
export type Address = AddressInfo | string;
type Fields = Record<string | symbol, unknown>;
type Method = (...args: unknown[]) => unknown;

const net = () => builtin!("net");
const fieldsOf = (object: object) => object as Fields;

/** What a program asks of the network. */
export interface Requests {
  connect(socket: Socket, to: Address, proceed: () => void): void;
  listen(server: Server, address: Address): void;
  /** The first write to a socket that is connected already. Returns whether the simulation takes it. */
  adopt(socket: Socket, bytes: Buffer): boolean;
}

export function patchSockets(
  requests: () => Requests | undefined,
  undeclared: (socket: Socket, isConnecting: boolean) => void,
): Undo[] {
  if (!builtin) return [];
  function connect({ self, args, original, proceed }: Call): unknown {
    const socket = self as Socket;
    const [to, callback] = connectionOf(Array.isArray(args[0]) ? args[0] : args);
    const isNamed = typeof to === "string" || to.port > 0;
    if (!isNamed || !requests()) return (undeclared(socket, true), proceed());
    if (socket.destroyed) (fieldsOf(socket)._undestroy as Method).call(socket);
    const options = Array.isArray(args[0]) ? [args[0][0]] : args.filter((arg) => arg !== callback);
    if (callback) socket.once("connect", callback);
    setConnecting(socket, true);
    requests()!.connect(socket, to, () => (original as Method).apply(socket, options));
    return socket;
  }
  const write =
    (key: string) =>
    ({ self, args, proceed }: Call) => {
      const socket = self as Socket;
      const isTaken = requests()?.adopt(socket, bytesOf(key, args));
      if (!isTaken) undeclared(socket, false);
      return isTaken && Object.hasOwn(socket, key)
        ? (fieldsOf(socket)[key] as Method)(...args)
        : proceed();
    };
  function listen({ self, args: [address, port, family], proceed }: Call): unknown {
    const host = (address as string | null) ?? "::";
    const at = family === -1 ? host : addressOf(host, Number(port));
    return requests() ? requests()!.listen(self as Server, at) : proceed();
  }
  const { Server, Socket } = net();
  return [
    divert(Socket.prototype, "connect", connect),
    ...["_write", "_writev"].map((key) => divert(Socket.prototype, key, write(key))),
    divert(Server.prototype, "_listen2", listen),
  ];
}

export const addressOf = (address: string, port: number): AddressInfo => ({
  address,
  port,
  family: address.includes(":") ? "IPv6" : "IPv4",
});

function connectionOf(args: unknown[]): [Address, (() => void) | undefined] {
  const [first, second] = args;
  const isPath = typeof first === "string" && Number.isNaN(Number(first));
  const given =
    typeof first === "object" ? first : isPath ? { path: first } : { port: first, host: second };
  const { path, host, port } = (given ?? {}) as { path?: string; host?: unknown; port?: unknown };
  const to = path || addressOf(typeof host === "string" && host ? host : "localhost", Number(port));
  return [to, args.find((arg) => typeof arg === "function") as (() => void) | undefined];
}

/** It is always a copy, since the writer may use its buffer again. */
function bytesOf(key: string, [data, encoding]: unknown[]): Buffer {
  const chunks = (key === "_write" ? [{ chunk: data, encoding }] : data) as {
    chunk: string | Buffer;
    encoding: BufferEncoding;
  }[];
  return Buffer.concat(
    chunks.map(({ chunk, encoding }) =>
      typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk,
    ),
  );
}

export function setConnecting(socket: Socket, connecting: boolean): void {
  fieldsOf(socket).connecting = connecting;
}

/** Gives `socket` these own properties. Returns the function that takes them away. */
function override(socket: Socket, properties: Fields): Undo {
  const keys = Reflect.ownKeys(properties);
  const before = keys.map((key) => Object.getOwnPropertyDescriptor(socket, key));
  for (const key of keys) {
    Object.defineProperty(socket, key, {
      value: properties[key],
      writable: true,
      configurable: true,
    });
  }
  return () =>
    keys.forEach((key, i) =>
      before[i]
        ? Reflect.defineProperty(socket, key, before[i])
        : Reflect.deleteProperty(socket, key),
    );
}

/** What lies beneath a socket, in place of the operating system. */
export interface Transport {
  write(bytes: Buffer, done: Done): void;
  /** The socket has no more to write. */
  end(done: Done): void;
  setTimeout(ms: number): void;
}

function methodsOf(socket: Socket, transport: Transport): Fields {
  return {
    _write: (...args: unknown[]) => transport.write(bytesOf("_write", args), args[2] as Done),
    _writev: (...args: unknown[]) => transport.write(bytesOf("_writev", args), args[1] as Done),
    _final: (done: Done) => transport.end(done),
    setTimeout(ms: number, callback?: () => void): Socket {
      fieldsOf(socket).timeout = ms;
      if (callback) socket[ms > 0 ? "once" : "off"]("timeout", callback);
      transport.setTimeout(ms);
      return socket;
    },
  };
}

export interface MemoryTransport extends Transport {
  /** The socket has room for more. */
  read(): void;
  close(isReset: boolean): void;
}

export function putInMemory(
  socket: Socket,
  transport: MemoryTransport,
  addresses?: [local: Address, remote: Address],
): Undo {
  const destroy = socket._destroy.bind(socket);
  const [local, remote] = (addresses ?? []).map((address) =>
    typeof address === "string" ? {} : address,
  );
  // An http server reads straight from the handle, until somebody listens for data.
  const nothing = () => {};
  if (fieldsOf(socket).parser && socket.listenerCount("data") > 0) {
    socket.on("data", nothing).off("data", nothing);
  }
  return override(socket, {
    ...methodsOf(socket, transport),
    _read: () => transport.read(),
    _destroy: (error: Error | null, done: Done) => (transport.close(false), destroy(error, done)),
    resetAndDestroy: () => (transport.close(true), socket.destroy()),
    ...(addresses && {
      _getsockname: () => local,
      _getpeername: () => remote,
      ref: () => socket,
      unref: () => socket,
      pending: false,
    }),
  });
}

/** A socket with the `onread` option keeps its buffer and its callback under these. */
const keyOf = (socket: Socket, name: string) =>
  Object.getOwnPropertySymbols(socket).find(({ description }) => description === name)!;

/** Gives bytes to a socket's reader. Returns whether it wants more. */
export function feed(socket: Socket, bytes: Buffer): boolean {
  const fields = fieldsOf(socket);
  const [buffer, callback, next] = ["kBuffer", "kBufferCb", "kBufferGen"].map((name) =>
    keyOf(socket, name),
  );
  if (!fields[callback!]) return socket.push(bytes);
  for (let at = 0; at < bytes.length;) {
    if (fields[next!]) fields[buffer!] = (fields[next!] as Method)();
    const count = bytes.copy(fields[buffer!] as Buffer, 0, at);
    (fields[callback!] as Method).call(socket, count, fields[buffer!]);
    at += count;
  }
  return true;
}

/** What the operating system tells a real socket. */
export interface Arrivals {
  /** Whether a call on the socket comes from the program, and not from the operating system. */
  isProgram(): boolean;
  data(bytes: Buffer): void;
  /** Anything else, such as its connection or its end. `tell` lets the socket know. */
  event(name: string, tell: () => void): void;
}

/** Comes between a real socket and its handle. Returns what still reaches the handle. */
export function intercept(socket: Socket, transport: Transport, arrivals: Arrivals) {
  const fields = fieldsOf(socket);
  const passing = (key: string | symbol, arrive: (args: unknown[], tell: () => void) => void) => {
    const original = fields[key] as Method;
    return {
      [key]: (...args: unknown[]) =>
        arrivals.isProgram()
          ? original.apply(socket, args)
          : (arrive(args, () => original.apply(socket, args)), true),
    };
  };
  const callback = keyOf(socket, "kBufferCb");
  const { prototype } = net().Socket;
  const undo = override(socket, {
    ...methodsOf(socket, transport),
    ...passing("push", ([bytes], tell) =>
      bytes
        ? arrivals.data(bytes as Buffer)
        : arrivals.event("end", () => (tell(), void socket.read(0))),
    ),
    ...passing("emit", ([name], tell) => arrivals.event(String(name), tell)),
    ...passing("destroy", (_, tell) => arrivals.event("error", tell)),
    ...(fields[callback]
      ? passing(callback, ([count, buffer]) =>
          arrivals.data(Buffer.from((buffer as Buffer).subarray(0, count as number))),
        )
      : {}),
  });
  return {
    undo,
    write: (bytes: Buffer) =>
      prototype._write.call(socket, bytes, "buffer" as BufferEncoding, () => {}),
    end: () => prototype._final.call(socket, () => {}),
    setTimeout: (ms: number) => prototype.setTimeout.call(socket, ms),
  };
}

/** The servers and sockets that keep this process alive. */
export function active(): { servers: Server[]; sockets: Socket[] } {
  const handles = (fieldsOf(realProcess!)._getActiveHandles as () => object[])();
  const { Server, Socket } = net();
  return {
    servers: handles.filter((handle): handle is Server => handle instanceof Server),
    sockets: handles.filter((handle): handle is Socket => handle instanceof Socket),
  };
}

export const hasHandle = (socket: Socket) => Boolean(fieldsOf(socket)._handle);

/** Makes `server` believe that it listens. */
export function pretendToListen(server: Server, address: Address, onClose: () => void): void {
  const getsockname =
    typeof address === "string" ? undefined : (out: object) => void Object.assign(out, address);
  fieldsOf(server)._handle = { close: onClose, getsockname, ref() {}, unref() {} };
  process.nextTick(() => server.listening && server.emit("listening"));
}

/** A socket for the server's end of a connection. Returns it, and the function that hands it over. */
export function accept(server: Server): [Socket, () => void] {
  const fields = fieldsOf(server);
  const { allowHalfOpen, highWaterMark, pauseOnConnect } = fields;
  const socket = new (net().Socket)({ allowHalfOpen, highWaterMark } as object);
  function handOver(): void {
    (fields._connections as number)++;
    Object.assign(socket, { server, _server: server });
    if (pauseOnConnect) socket.pause();
    server.emit("connection", socket);
    if (!pauseOnConnect) socket.read(0);
  }
  return [socket, handOver];
}

/** An error like those that the operating system gives. */
export function systemError(
  syscall: string,
  code: "ECONNREFUSED" | "ECONNRESET" | "EADDRINUSE",
  at?: Address,
): Error {
  const errno = -builtin!("os").constants.errno[code];
  const [address, port] = typeof at === "object" ? [at.address, at.port] : [at];
  const reason = code === "EADDRINUSE" ? ": address already in use" : "";
  const place = at ? ` ${address}${port ? `:${port}` : ""}` : "";
  return Object.assign(
    new Error(`${syscall} ${code}${reason}${place}`),
    { errno, code, syscall },
    at && { address },
    port && { port },
  );
}
