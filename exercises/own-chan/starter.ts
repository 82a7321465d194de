type Received<T> = [T, true] | [undefined, false];

export class MyChan<T> {
  private buffer: T[] = [];
  private senders: { value: T; resolve(): void; reject(error: Error): void }[] = [];
  private receivers: ((received: Received<T>) => void)[] = [];
  private closed = false;

  constructor(private capacity: number) {}

  async send(value: T): Promise<void> {
    this.buffer.push(value);
  }

  async recv(): Promise<Received<T>> {
    return [this.buffer.shift()!, true];
  }

  close(): void {}
}
