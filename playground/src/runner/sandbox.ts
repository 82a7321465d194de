// Learners' code, which may have come from a stranger's link, runs in a worker inside a sandboxed
// frame. The frame gives it an origin of its own, so it has none of the page's storage; the policy
// denies it the network; and being a worker, it has no document and can be stopped in mid-loop.

import { refusal, type Request, type Response } from "./messages.js";

declare const RUNNER_CODE: string; // from build.js

const FRAME = `<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:">
<script>
let worker, url;
onmessage = ({ source, data: { code, request }, ports }) => {
  if (source !== parent) return;
  worker?.terminate();
  if (code) url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  if (!request) return;
  worker = new Worker(url);
  worker.onerror = (event) => (event.preventDefault(), ports[1].postMessage(event.message));
  worker.postMessage(request, [ports[0]]);
};
</script>`;

export class Sandbox {
  private readonly frame = document.createElement("iframe");
  private readonly loaded = new Promise((resolve) => (this.frame.onload = resolve));
  private ports: MessagePort[] = [];

  constructor() {
    this.frame.sandbox.add("allow-scripts");
    document.body.append(Object.assign(this.frame, { hidden: true, srcdoc: FRAME }));
    this.post({ code: RUNNER_CODE });
  }

  get busy(): boolean {
    return this.ports.length > 0;
  }

  /** Runs `request` in a new worker. `respond` is called once, unless the run is stopped first. */
  start(request: Request, respond: (response: Response) => void): void {
    this.stop();
    const [replies, crashes] = [new MessageChannel(), new MessageChannel()];
    const finish = (response: Response) => {
      this.stop();
      respond(response);
    };
    replies.port1.onmessage = ({ data }: MessageEvent<Response>) => finish(data);
    crashes.port1.onmessage = ({ data }) => finish(refusal(String(data ?? "The run crashed.")));
    this.ports = [replies.port1, crashes.port1];
    this.post({ request }, [replies.port2, crashes.port2]);
  }

  stop(): void {
    if (this.busy) this.post({});
    for (const port of this.ports.splice(0)) {
      port.onmessage = null;
      port.close();
    }
  }

  private post(message: object, ports: MessagePort[] = []): void {
    void this.loaded.then(() => this.frame.contentWindow!.postMessage(message, "*", ports));
  }
}
