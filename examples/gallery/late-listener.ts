// The listener is added after an await, and the event can come before it.
export const fakes = { readConfig: async () => {}, handshake: async () => {} };

function connect() {
  const socket = new EventTarget();
  async function open() {
    await fakes.handshake();
    await fakes.handshake();
    socket.dispatchEvent(new Event("open"));
  }
  void open();
  return socket;
}

const opened = (socket: EventTarget) => new Promise((ok) => socket.addEventListener("open", ok));

export async function buggy() {
  const socket = connect();
  await fakes.readConfig();
  await opened(socket);
}

// It listens at once, and waits later.
export async function fixed() {
  const open = opened(connect());
  await fakes.readConfig();
  await open;
}
