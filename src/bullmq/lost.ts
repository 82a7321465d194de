// Redis can lose any one key, if it is set to evict them: a job's data, or the list that it is in.

import type { Queue } from "bullmq";
import type { Ticket } from "./ticket.js";

/** The answers of BullMQ's `isFinished`. */
export const [MISSING, UNFINISHED, COMPLETED, FAILED] = [-1, 0, 1, 2];

/** A job's state, and its return value or the reason that it failed. */
export function stateOf(queue: Queue, { id }: Ticket): Promise<[state: number, text: string]> {
  return queue.getBackend().isFinished(id, true) as Promise<[number, string]>;
}

/**
 * The tickets whose jobs will never finish. `tickets` are in the order of their adding, and `check`
 * gives the state of one, if there is reason to ask.
 */
export async function findLost(
  queue: Queue,
  tickets: Ticket[],
  check: (ticket: Ticket) => Promise<number | undefined>,
): Promise<Ticket[]> {
  const lost: Ticket[] = [];
  const unfinished: Ticket[] = [];
  for (let i = 0; i < tickets.length; i += 256) {
    const batch = tickets.slice(i, i + 256);
    const states = await Promise.all(batch.map(check));
    batch.forEach((ticket, n) => {
      if (states[n] === UNFINISHED) unfinished.push(ticket);
      // It must be missed twice, since its event may be on the way.
      if (states[n] === MISSING && ticket.missed) lost.push(ticket);
      ticket.missed = states[n] === MISSING;
    });
  }
  // Redis searches a whole list to answer this. A list is lost all at once, so if one job is still
  // in it, so are those that were added later.
  for (const ticket of unfinished) {
    if (ticket.settled) continue;
    const state = await queue.getJobState(ticket.id);
    if (state === "waiting") break;
    if (state === "unknown") lost.push(ticket);
  }
  return lost;
}
