// Each channel library behind the same few calls, in the fastest form that its documentation offers.
// A cell loads only one of them, so the calls are inlined and add no promise.

export const libraries = {
  async gochan() {
    const { Chan, go, select } = await import("../dist/index.js");
    return {
      go,
      make: (capacity) => new Chan(capacity),
      send: (ch, value) => ch.send(value),
      recv: (ch) => ch.recv(),
      received: (result) => result[0],
      select: (a, b, c, d) => select({ a, b, c, d }),
      selected: (result) => result.value,
    };
  },

  async "@thi.ng/csp"() {
    const { channel, select } = await import("@thi.ng/csp");
    return {
      go: (fn) => fn(),
      // Its smallest buffer is 1, and a write waits for its read, which is our unbuffered channel.
      make: (capacity) => channel(capacity || 1),
      send: (ch, value) => ch.write(value),
      recv: (ch) => ch.read(),
      received: (result) => result,
      select: (a, b, c, d) => select(a, b, c, d),
      selected: (result) => result[0],
    };
  },

  async medium() {
    const { any, chan, go, put, take } = (await import("medium")).default;
    return {
      go,
      make: (capacity) => (capacity ? chan(capacity) : chan()),
      send: (ch, value) => put(ch, value),
      recv: (ch) => take(ch),
      received: (result) => result,
      select: (a, b, c, d) => any(a, b, c, d),
      selected: (result) => result[0],
    };
  },

  async "ts-chan"() {
    const { Chan, recv, Select } = await import("ts-chan");
    let current;
    return {
      go: (fn) => fn(),
      make: (capacity) => new Chan(capacity).setUnsafe(true),
      send: (ch, value) => ch.send(value),
      recv: (ch) => ch.recv(),
      received: (result) => result.value,
      select: (a, b, c, d) =>
        (current = new Select([recv(a), recv(b), recv(c), recv(d)]).setUnsafe(true)).wait(),
      selected: (index) => current.recv(current.cases[index]).value,
    };
  },
};
