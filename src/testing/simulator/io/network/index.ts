// The program's sockets, under `network: true`. A connection to a server of this process is in memory.
// Any other is real, and the simulation holds it.

import type { Server, Socket } from "node:net";
import type { Execution } from "../../core/execution.js";
import { Bell, builtin } from "../../host/real.js";
import { realTurns } from "../../host/turns.js";
import { keepCryptoReal } from "../../platform/random.js";
import type { TimerTasks } from "../../platform/timer-tasks.js";
import type { Calls } from "../calls.js";
import { MemoryEnd } from "./memory.js";
import {
  accept,
  active,
  type Address,
  addressOf,
  hasHandle,
  pretendToListen,
  type Requests,
  setConnecting,
  systemError,
} from "./node-internals.js";
import { Traffic } from "./traffic.js";
import { type Peers, protocolOf, Wire } from "./wire.js";

/** Ports are given out in order, from a range that the operating system does not give out. */
const FIRST_PORT = 61_001;
const RESET_MS = 2000;

const isAny = (host: string) => host === "::" || host === "0.0.0.0";
const isLocal = (host: string) =>
  isAny(host) || /^(localhost|.*\.localhost|::1|(::ffff:)?127\.[\d.]+)$/.test(host);
const keyOf = (address: Address) => (typeof address === "string" ? address : address.port);
const shown = (address: Address) =>
  typeof address === "string" ? address : `port ${address.port}`;

function reaches(to: Address, at: Address): boolean {
  if (typeof to === "string" || typeof at === "string") return to === at;
  if (to.port !== at.port) return false;
  return (
    to.address === at.address ||
    (isLocal(to.address) &&
      (isAny(at.address) || isAny(to.address) || to.address.endsWith("localhost")))
  );
}

export class Network implements Requests, Peers {
  readonly bell = new Bell();
  private readonly traffic: Traffic;
  private readonly servers = new Map<Server, Address>();
  /** Where the program has listened. The real world is not asked about those. */
  private readonly used = new Set<number | string>();
  private readonly ends: MemoryEnd[] = [];
  /** Those of `ends` that were really connected before the run, and stay so. */
  private readonly borrowed = new Set<MemoryEnd>();
  private wires: Wire[] = [];
  private nextPort = FIRST_PORT;

  constructor(
    private readonly run: Execution,
    timers: TimerTasks,
    private readonly calls: Calls,
  ) {
    this.traffic = new Traffic(run, timers);
    if (active().sockets.some(({ remotePort }) => remotePort !== undefined)) keepCryptoReal();
  }

  get hasWires(): boolean {
    return this.wires.length > 0;
  }

  listen(server: Server, given: Address): void {
    const address =
      typeof given === "string" || given.port > 0 ? given : { ...given, port: this.nextPort++ };
    if (this.serverAt(address)) {
      return process.nextTick(() =>
        server.emit("error", systemError("listen", "EADDRINUSE", address)),
      );
    }
    this.servers.set(server, address);
    this.used.add(keyOf(address));
    pretendToListen(server, address, () => this.servers.delete(server));
  }

  connect(socket: Socket, to: Address, proceed: () => void): void {
    this.run.assumed.add("network");
    if ("encrypted" in socket) {
      this.traffic.refuseTls();
      socket.destroy(new Error("a simulation cannot hold a connection that uses TLS"));
    } else if (
      this.serverAt(to) ||
      (this.used.has(keyOf(to)) && (typeof to === "string" || isLocal(to.address)))
    ) {
      this.connectInMemory(socket, to);
    } else {
      this.hold(socket, shown(to)).connect(proceed);
    }
  }

  adopt(socket: Socket, bytes: Buffer): boolean {
    const { remotePort, localPort } = socket;
    if (!hasHandle(socket)) return false;
    if ("encrypted" in socket) return (this.traffic.refuseTls(), true);
    const others = active().sockets.filter((other) => other !== socket);
    const peer =
      remotePort &&
      others.find((other) => other.localPort === remotePort && other.remotePort === localPort);
    if (peer) {
      const [near, far] = [socket, peer].map((each) => this.putInMemory(each));
      this.borrowed.add(near!).add(far!);
      near!.join(far!);
    } else if (remotePort || protocolOf(bytes, false)) {
      this.hold(socket, remotePort ? `port ${remotePort}` : "a Unix socket");
    } else {
      return false; // a child process's pipe
    }
    this.run.assumed.add("network");
    return true;
  }

  of(wire: Wire): Wire[] {
    return this.wires.filter(
      (other) => other !== wire && other.server === wire.server && !other.isReleased,
    );
  }

  async watch(ms: number): Promise<boolean> {
    const hasNews = await this.bell.until(() => this.wires.some((wire) => wire.hasNews), ms);
    await realTurns();
    return hasNews;
  }

  hasNews(): void {
    this.bell.ring();
  }

  get isBusy(): boolean {
    return this.wires.some(({ isClosing }) => isClosing);
  }

  async finishClosing(): Promise<void> {
    await this.bell.until(() => !this.isBusy, RESET_MS);
  }

  flush(): void {
    for (const wire of this.wires) wire.flush();
  }

  /** Queues the end of every connection and server in memory, so that no agent keeps one. Returns whether there was any. */
  hangUp(): boolean {
    const open = this.ends.filter((end) => !end.socket.destroyed && !this.borrowed.has(end));
    if (open.length + this.servers.size === 0) return false;
    this.traffic.post(this, this.traffic.sender()!, () => {
      for (const { socket } of open) socket.destroy();
      for (const server of [...this.servers.keys()]) server.close();
    });
    return true;
  }

  /** Ends what a failed run has left open on real servers, and gives every real socket back. */
  async close(hasFailed: boolean): Promise<void> {
    if (hasFailed && this.hasWires) {
      const bell = new Bell();
      let isReset = false;
      void Promise.all(this.wires.map((wire) => wire.reset())).then(
        () => ((isReset = true), bell.ring()),
      );
      await bell.until(() => isReset, RESET_MS);
    }
    for (const wire of this.wires) wire.release();
    for (const end of this.borrowed) {
      end.setTimeout(0);
      end.undo();
    }
    for (const end of this.ends) if (!this.borrowed.has(end)) end.socket.destroy();
  }

  private serverAt(to: Address): Server | undefined {
    const real = active().servers.map((server) => [server, server.address()] as const);
    return [...this.servers, ...real].find(([, at]) => at && reaches(to, at))?.[0];
  }

  private putInMemory(socket: Socket, addresses?: [Address, Address]): MemoryEnd {
    const end = new MemoryEnd(this.traffic, socket, addresses);
    this.ends.push(end);
    return end;
  }

  private connectInMemory(socket: Socket, to: Address): void {
    const host =
      typeof to !== "string" && builtin!("net").isIP(to.address) && !isAny(to.address)
        ? to.address
        : "127.0.0.1";
    const [local, remote] =
      typeof to === "string"
        ? [to, to]
        : [addressOf(host, this.nextPort++), addressOf(host, to.port)];
    const client = this.putInMemory(socket, [local, remote]);
    this.traffic.post(client, this.traffic.sender()!, () => {
      if (socket.destroyed) return;
      const server = this.serverAt(to);
      if (!server) return void socket.destroy(systemError("connect", "ECONNREFUSED", remote));
      const [accepted, handOver] = accept(server);
      client.join(this.putInMemory(accepted, [remote, local]));
      handOver();
      setConnecting(socket, false);
      socket.emit("connect");
      socket.emit("ready");
      if (!socket.isPaused()) socket.read(0);
    });
  }

  /** A subscriber hears what it has not asked for, so the other connections to the same server are held too. */
  private hold(socket: Socket, server: string): Wire {
    keepCryptoReal();
    const isFirst = !this.wires.some((wire) => wire.server === server);
    const isSibling = (other: Socket) =>
      other !== socket && `port ${other.remotePort}` === server && !("encrypted" in other);
    this.wires.find((wire) => wire.socket === socket)?.release();
    const sockets = [socket, ...(isFirst ? active().sockets.filter(isSibling) : [])];
    const wires = sockets.map((each) => new Wire(this.traffic, this.calls, this, each, server));
    this.wires = [...this.wires, ...wires];
    return wires[0]!;
  }
}
