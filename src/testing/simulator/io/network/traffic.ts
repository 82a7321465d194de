// What every kind of connection needs of a run: tasks, events in the trace, and refusals.

import { CallSite } from "../../../../trace/call-site.js";
import { laneOf } from "../../../../trace/lane.js";
import { plainName } from "../../../../trace/preview.js";
import type { Snapshot } from "../../core/async-context.js";
import type { Execution } from "../../core/execution.js";
import type { TimerTasks } from "../../platform/timer-tasks.js";
import type { PromiseInfo } from "../../promises/promise-info.js";

/** The user's call lies under many frames of a client's. */
const FRAMES = 60;
const MOST_CAUSES = 200;

const INSTEAD = `declare the client with externalize(client, "method"), or the call with external(() => …).`;

export class Traffic {
  constructor(
    readonly run: Execution,
    readonly timers: TimerTasks,
  ) {}

  /** Who is sending something now. Undefined once the run is over. */
  sender(): PromiseInfo | undefined {
    const { context, phase, recorder } = this.run;
    if (phase === "over") return undefined;
    const sender: PromiseInfo = context.capture({}) ?? context.blank();
    if (recorder.places === "all") sender.site = new CallSite(undefined, FRAMES);
    return sender;
  }

  /** A client sends from a callback of its own, so the user's line is that of whatever set that off. */
  siteOf(sender: Snapshot): CallSite | undefined {
    let cause: PromiseInfo | undefined = sender;
    for (let i = 0; cause && i < MOST_CAUSES; i++, cause = cause.cause) {
      if (cause.site?.isOwn) return cause.site;
    }
    return undefined;
  }

  /** Queues a task, behind the others of `fifo`. */
  post(fifo: object, sender: Snapshot, run: () => void): void {
    const task = this.run.queue.make("packet", () => this.timers.guard(run), sender.goroutine);
    this.run.queue.push(Object.assign(task, { fifo, owner: sender }));
  }

  note(action: "arrive" | "answer", sender: Snapshot, label: () => string): void {
    const { recorder } = this.run;
    if (recorder.places !== "all") return;
    recorder.resume(sender.branch ?? laneOf(sender.goroutine), this.siteOf(sender), action).value =
      label();
  }

  refuseTls(): void {
    this.refuse(
      "uses TLS, whose messages a simulation cannot read",
      `Turn TLS off for the test. Or ${INSTEAD}`,
    );
  }

  refuseHandshake(bytes: Buffer): void {
    if (
      bytes[0] === 0x16 &&
      bytes[1] === 3 &&
      bytes[5] === 1 &&
      bytes.readUInt16BE(3) === bytes.length - 5
    ) {
      this.refuseTls();
    }
  }

  refuseProtocol(where: string): void {
    const what = `speaks a protocol other than PostgreSQL's or Redis's to ${where}, which is no server of this process`;
    this.refuse(what, `Start that server in this process, and do not unref() it. Or ${INSTEAD}`);
  }

  private refuse(what: string, advice: string): void {
    const place = this.siteOf(
      Object.assign(this.sender()!, { site: new CallSite(undefined, FRAMES) }),
    )?.place;
    const explanation = place && `it used the socket at ${place}`;
    this.run.fail({
      kind: "nondeterminism",
      summary: `the program ${what}`,
      explanation,
      advice: [advice],
    });
  }
}

/** An HTTP message is known by its first line. A query string may hold a secret, and is left out. */
export function labelOfBytes(bytes: Buffer): string {
  const [, request, status] =
    /^([A-Z]+ \/[^ ?]*)\S* HTTP\/|^HTTP\/\S+ ([^\r]*)/.exec(bytes.toString("latin1", 0, 999)) ?? [];
  return plainName(request ?? status ?? `${bytes.length} bytes`);
}
