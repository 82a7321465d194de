import { Chan } from "gochan";

export class Inbox {
  private messages: string[] = [];
  private wakeUp = new Chan(0, { name: "wakeUp" });

  put(message: string): void {
    this.messages.push(message);
    this.wakeUp.trySend();
  }

  async take(onIdle: () => Promise<void>): Promise<string> {
    if (this.messages.length === 0) {
      await onIdle();
      await this.wakeUp.recv();
    }
    return this.messages.shift()!;
  }
}
