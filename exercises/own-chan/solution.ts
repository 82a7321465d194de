type Received<T> = [T, true] | [undefined, false];

export class MyChan<T> {
  private buffer: T[] = [];
  private senders: { value: T; resolve(): void; reject(error: Error): void }[] = [];
  private receivers: ((received: Received<T>) => void)[] = [];
  private closed = false;

  constructor(private capacity: number) {}

  send(value: T): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.closed) return reject(new Error("send on closed channel"));
      const receiver = this.receivers.shift();
      if (receiver) receiver([value, true]);
      else if (this.buffer.length < this.capacity) this.buffer.push(value);
      else return void this.senders.push({ value, resolve, reject });
      resolve();
    });
  }

  recv(): Promise<Received<T>> {
    return new Promise((resolve) => {
      // The blocked sender's value goes in behind the others, and the oldest comes out.
      const sender = this.senders.shift();
      if (sender) {
        this.buffer.push(sender.value);
        sender.resolve();
      }
      if (this.buffer.length > 0) resolve([this.buffer.shift()!, true]);
      else if (this.closed) resolve([undefined, false]);
      else this.receivers.push(resolve);
    });
  }

  close(): void {
    if (this.closed) throw new Error("close of closed channel");
    this.closed = true;
    for (const receiver of this.receivers.splice(0)) receiver([undefined, false]);
    for (const sender of this.senders.splice(0)) sender.reject(new Error("send on closed channel"));
  }
}
