// The connections that a run has taken from a pool. A run that fails may stop in the middle of a
// transaction, and its locks would block every later run. So its connections are closed, and the
// server rolls back.

import type { CallSite } from "../../../trace/call-site.js";

export interface Connection {
  release(isBroken?: boolean): unknown;
  destroy?(): unknown;
}

/** The methods that give a connection back. */
export const RETURNS: readonly unknown[] = ["release", "destroy", "end"];

const borrowers = new WeakMap<object, PooledConnections>();

export class PooledConnections {
  /** Each connection that is out, and where it was asked for. */
  readonly out = new Map<Connection, CallSite | undefined>();
  /** The run has failed, and is over. */
  private isAbandoned = false;

  /** A program may do this outside its steps, in `external`. */
  static giveBack(connection: object): void {
    borrowers.get(connection)?.out.delete(connection as Connection);
  }

  add(connection: Connection, site: CallSite | undefined): void {
    borrowers.set(connection, this);
    this.out.set(connection, site);
    if (this.isAbandoned) this.recall();
  }

  /** Closes each connection that is not busy. */
  recall(isBusy: (connection: object) => boolean = () => false): void {
    for (const connection of this.out.keys()) {
      if (isBusy(connection)) continue;
      this.out.delete(connection);
      void close(connection).catch(() => {});
    }
  }

  close(hasFailed: boolean): void {
    this.isAbandoned = hasFailed;
    if (hasFailed) this.recall();
  }
}

/** A plain `release()` would hand the open transaction to the pool's next caller. */
async function close(connection: Connection): Promise<void> {
  await (connection.destroy ? connection.destroy() : connection.release(true));
}
