import type { TraceEvent } from "../trace.js";

/** A channel's life, from which the page works out what it holds at any step. */
export interface ChannelHistory {
  name: string;
  /** As text, since JSON has no Infinity. */
  cap: string;
  usedAt: number[];
  closedAt?: number;
  values: { text: string; sentAt: number; receivedAt?: number }[];
}

/** The channels that `events` use, without the values received before step `since`. */
export function channelHistories(events: readonly TraceEvent[], since: number): ChannelHistory[] {
  const channels = new Map<string, ChannelHistory>();
  const sent = new Map<number | undefined, ChannelHistory["values"][number]>();

  for (const { subject, cap, action, step, value = "", from } of events) {
    if (subject === undefined || cap === undefined || action === "tick") continue;
    const channel = channels.get(subject) ?? {
      name: subject,
      cap: String(cap),
      usedAt: [],
      values: [],
    };
    channels.set(subject, channel);
    if (step < since) channel.usedAt[0] = step;
    else channel.usedAt.push(step);

    if (action === "close") channel.closedAt = step;
    if (action === "send") {
      sent.set(step, channel.values[channel.values.push({ text: value, sentAt: step }) - 1]!);
    }
    if (action === "recv" && sent.has(from)) sent.get(from)!.receivedAt = step;
  }
  return [...channels.values()].map((channel) => ({
    ...channel,
    values: channel.values.filter(({ receivedAt = Infinity }) => receivedAt >= since),
  }));
}
