export interface Alarm {
  readonly due: number;
  /** Breaks ties: the alarm that was set first is first. */
  readonly id: number;
  readonly ring: () => void;
  /** Its place in the heap, or -1 once it has left. */
  index: number;
}

const isBefore = (a: Alarm, b: Alarm) => a.due < b.due || (a.due === b.due && a.id < b.id);

/** Alarms in the order in which they are due: a binary heap that any of them can leave. */
export class AlarmHeap {
  private readonly alarms: Alarm[] = [];
  private lastId = 0;

  get soonest(): Alarm | undefined {
    return this.alarms[0];
  }

  add(due: number, ring: () => void): Alarm {
    const alarm = { due, id: ++this.lastId, ring, index: this.alarms.length };
    this.settle(alarm, alarm.index);
    return alarm;
  }

  /** Does nothing the second time. */
  remove(alarm: Alarm): void {
    if (alarm.index < 0) return;
    const last = this.alarms.pop()!;
    if (last !== alarm) this.settle(last, alarm.index);
    alarm.index = -1;
  }

  /** Fills the gap at `at` with `alarm`, which rises or sinks to where it belongs. */
  private settle(alarm: Alarm, at: number): void {
    const { alarms } = this;
    for (let parent; at > 0 && isBefore(alarm, alarms[(parent = (at - 1) >> 1)]!); at = parent) {
      this.put(alarms[parent]!, at);
    }
    for (let child; (child = 2 * at + 1) < alarms.length; at = child) {
      if (child + 1 < alarms.length && isBefore(alarms[child + 1]!, alarms[child]!)) child++;
      if (!isBefore(alarms[child]!, alarm)) break;
      this.put(alarms[child]!, at);
    }
    this.put(alarm, at);
  }

  private put(alarm: Alarm, at: number): void {
    this.alarms[(alarm.index = at)] = alarm;
  }
}
