// One end of a connection in memory. Each flight of bytes, and the close, is a task that reaches the
// other end in order.

import type { Socket } from "node:net";
import type { Snapshot } from "../../core/async-context.js";
import type { Undo } from "../../platform/patch.js";
import { IdleTimer } from "./idle-timer.js";
import {
  type Address,
  type Done,
  feed,
  type MemoryTransport,
  putInMemory,
  systemError,
} from "./node-internals.js";
import { labelOfBytes, type Traffic } from "./traffic.js";

/** As in the operating system, so much is read at a time, and so much may be on its way. */
const FLIGHT_BYTES = 64 * 1024;
const WINDOW_BYTES = 4 * FLIGHT_BYTES;

/** What one step has sent. */
interface Flight {
  content: Buffer[] | "end" | "reset";
  readonly sender: Snapshot;
}

export class MemoryEnd implements MemoryTransport {
  readonly undo: Undo;
  private peer: MemoryEnd | undefined = undefined;
  private readonly flights: Flight[] = [];
  private bytes = 0;
  private isScheduled = false;
  /** The reader at this end has had enough for now. */
  private isFull = false;
  private hasEnded = false;
  /** Ends a write that found no room. */
  private onRoom: Done | undefined = undefined;
  private readonly idle: IdleTimer;

  constructor(
    private readonly traffic: Traffic,
    readonly socket: Socket,
    addresses?: [local: Address, remote: Address],
  ) {
    this.idle = new IdleTimer(traffic.timers, socket);
    const { timeout = 0 } = socket;
    socket.setTimeout(0);
    this.undo = putInMemory(socket, this, addresses);
    socket.setTimeout(timeout);
  }

  join(peer: MemoryEnd): void {
    [this.peer, peer.peer] = [peer, this];
    for (const end of [this, peer]) end.schedule();
  }

  write(bytes: Buffer, done: Done): void {
    this.traffic.refuseHandshake(bytes);
    const last = this.flights.at(-1);
    if (Array.isArray(last?.content) && last.sender.step === this.traffic.run.context.step) {
      last.content.push(bytes);
    } else this.send([bytes]);
    this.bytes += bytes.length;
    this.idle.refresh();
    if (this.bytes > WINDOW_BYTES) this.onRoom = done;
    else done();
  }

  end(done: Done): void {
    this.hasEnded = true;
    this.send("end");
    done();
  }

  read(): void {
    this.isFull = false;
    this.peer?.schedule();
  }

  close(isReset: boolean): void {
    this.idle.set(0);
    if (isReset) this.flights.length = 0;
    if (isReset || !this.hasEnded) this.send(isReset ? "reset" : "end");
    this.hasEnded = true;
    this.read(); // what is still on its way here is answered with a reset
  }

  setTimeout(ms: number): void {
    this.idle.set(ms);
  }

  private send(content: Flight["content"]): void {
    const sender = this.traffic.sender();
    if (sender) this.flights.push({ content, sender });
    this.schedule();
  }

  private schedule(): void {
    const [flight] = this.flights;
    if (
      !flight ||
      !this.peer ||
      this.isScheduled ||
      (this.peer.isFull && flight.content !== "reset")
    ) {
      return;
    }
    this.isScheduled = true;
    this.traffic.post(this, flight.sender, () => {
      this.isScheduled = false;
      if (this.flights[0]) this.arrive(this.flights[0], this.peer!);
      this.schedule();
    });
  }

  private arrive(flight: Flight, peer: MemoryEnd): void {
    const { content, sender } = flight;
    const { socket } = peer;
    if (typeof content === "string") {
      this.flights.shift();
      if (socket.destroyed) return;
      if (content === "reset") return void socket.destroy(systemError("read", "ECONNRESET"));
      socket.push(null);
      return void socket.read(0);
    }
    if (socket.destroyed) {
      this.flights.length = 0;
      return peer.send("reset");
    }
    const all = content.length === 1 ? content[0]! : Buffer.concat(content);
    const bytes = all.subarray(0, FLIGHT_BYTES);
    if (bytes.length < all.length) flight.content = [all.subarray(FLIGHT_BYTES)];
    else this.flights.shift();
    this.bytes -= bytes.length;
    this.traffic.note("arrive", sender, () => labelOfBytes(bytes));
    peer.idle.refresh();
    // A reader that wants more at once says so before this returns.
    peer.isFull = true;
    if (feed(socket, bytes)) peer.isFull = false;

    const { onRoom } = this;
    if (this.bytes > WINDOW_BYTES || !onRoom) return;
    this.onRoom = undefined;
    onRoom();
  }
}
