const SMALLEST = 4;
const WORTH_SHRINKING = 4096;

/**
 * A first-in, first-out buffer over a circular array. The array grows and shrinks with its
 * contents, so a huge capacity costs nothing until it is used. Its length is a power of two, which
 * makes `& (length - 1)` the wrap-around.
 */
export class Ring<T> {
  size = 0;
  private head = 0;
  private slots: (T | undefined)[] = [];

  push(value: T): void {
    if (this.size === this.slots.length) this.resize(this.size * 2 || SMALLEST);
    this.slots[(this.head + this.size++) & (this.slots.length - 1)] = value;
  }

  /** Takes the oldest value. The ring must not be empty. */
  shift(): T {
    const { slots, head } = this;
    const value = slots[head] as T;
    slots[head] = undefined; // or the ring would keep the value alive
    this.head = (head + 1) & (slots.length - 1);
    this.size--;
    if (slots.length >= WORTH_SHRINKING && this.size * 4 < slots.length) {
      this.resize(slots.length / 2);
    }
    return value;
  }

  private resize(length: number): void {
    const slots = new Array<T | undefined>(length).fill(undefined);
    for (let i = 0; i < this.size; i++) {
      slots[i] = this.slots[(this.head + i) & (this.slots.length - 1)];
    }
    this.slots = slots;
    this.head = 0;
  }
}
