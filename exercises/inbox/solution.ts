import { Chan } from "gochan";

export class Inbox {
  private messages: string[] = [];
  private wakeUp = new Chan(1, { name: "wakeUp" });

  put(message: string): void {
    this.messages.push(message);
    this.wakeUp.trySend();
  }

  async take(onIdle: () => Promise<void>): Promise<string> {
    // The buffer may hold the wake-up for a message that has been taken already.
    while (this.messages.length === 0) {
      await onIdle();
      await this.wakeUp.recv();
    }
    return this.messages.shift()!;
  }
}
