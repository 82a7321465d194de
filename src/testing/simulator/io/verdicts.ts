// The failures that come of real I/O.

import { node } from "../../../runtime/host.js";
import type { Failure } from "../../report.js";
import { hasHooks } from "../host/real.js";
import type { Call } from "./calls.js";
import type { SocketUse } from "./node-work.js";
import type { PooledConnections } from "./pooled-connections.js";

const DECLARE = `Pass { network: true }, and the simulation holds the program's sockets. That works for servers in this
process, PostgreSQL and Redis. For any other, declare the client once, outside the program, with the methods that go to the server:
  const db = externalize(client, "query");
Or declare the one call: await external(() => client.query(…))`;

export function unanswered({ stuckAwaits }: Failure, open: Call[]): Failure {
  const calls = open.map(({ name, result }) => `${name} (${result.site?.place ?? "?"})`);
  const summary = `nothing else can run, and the server has not answered ${calls.join(" or ")}`;
  const advice = ["Look for a lock or a pooled connection that is never given back."];
  return { kind: "deadlock", summary, stuckAwaits, advice };
}

export function unfinished(failure: Failure): Failure {
  const advice =
    "A child process was still running after a minute. To wait longer, start it in external(() => …).";
  return { ...failure, advice: [advice], isCutOff: true };
}

export function unreleased({ out }: PooledConnections): Failure | undefined {
  if (out.size === 0) return undefined;
  const place = [...out.values()][0]?.place;
  return {
    kind: "leak",
    summary: "the program returned, but has not given a connection back to its pool",
    explanation: place && `it was taken at ${place}`,
    advice: ['Release it in a finally block. If it is meant to stay, pass { leaks: "ignore" }.'],
  };
}

export function undeclared({ site }: SocketUse): Failure {
  return {
    kind: "nondeterminism",
    summary: "the program may be waiting for real I/O on a socket, which has to be declared",
    explanation: site.place && `it used the socket at ${site.place}`,
    advice: [DECLARE],
  };
}

/** A socket can be the cause of any failure, and most likely is if a timeout has fired since. */
export function withSocket(failure: Failure, socket: SocketUse | undefined, now: number): Failure {
  const { kind, summary, stuckAwaits = [], advice = [] } = failure;
  if (!socket) return kind === "deadlock" && failure.blamesAwaits ? hedged(failure) : failure;
  if (advice.includes(DECLARE)) return failure;
  if (kind === "deadlock" || (kind === "leak" && stuckAwaits.length > 0)) {
    return { ...undeclared(socket), stuckAwaits };
  }
  if (now > socket.time) {
    const explanation = `meanwhile the clock ran on, and it ended in ${kind}: ${summary}`;
    return { ...failure, ...undeclared(socket), explanation };
  }
  const more = `The program used a socket that is not declared. ${DECLARE}`;
  return { ...failure, advice: [...advice, more] };
}

/** A client that is still connecting, or a subscriber, waits without having written anything. */
function hedged(failure: Failure): Failure {
  const hasSockets = node?.getActiveResourcesInfo().some((kind) => /TCPSocket|Connect/.test(kind));
  if (!hasSockets && hasHooks) return failure;
  return {
    ...failure,
    summary: failure.summary + (hasSockets ? ", unless it may be real I/O on an open socket" : ""),
    advice: [...(failure.advice ?? []), `If it is real I/O, it is not declared. ${DECLARE}`],
  };
}
