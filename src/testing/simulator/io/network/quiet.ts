import { Bell, real } from "../../host/real.js";
import { active } from "./node-internals.js";

const QUIET_MS = 30;
const MOST_MS = 2000;

/**
 * Waits for the traffic that began before a search, such as an application's start-up queries. A run
 * cannot see that, and would take a pool that it has emptied for one that is stuck.
 */
export async function whenQuiet(): Promise<void> {
  function traffic(): string {
    const sockets = active().sockets.filter(
      ({ connecting, remotePort }) => connecting || remotePort,
    );
    return sockets
      .map(({ connecting, bytesRead, bytesWritten }) =>
        connecting ? real.now() : bytesRead + bytesWritten,
      )
      .join();
  }
  for (
    let seen = "", end = real.now() + MOST_MS;
    seen !== (seen = traffic()) && real.now() < end;
  ) {
    await new Bell().until(() => false, QUIET_MS);
  }
}
