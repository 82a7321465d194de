// A payment times out and is retried, though the first attempt goes through too.
export const options = { lag: 100 };
export const fakes = { send: async () => {} };

async function pay(keyOf: (attempt: number) => string) {
  const charged = new Set<string>(); // the gateway charges once for each key
  async function charge(key: string) {
    await fakes.send();
    return charged.add(key);
  }
  const first = charge(keyOf(1));
  let timer;
  const timeout = new Promise((resolve) => (timer = setTimeout(resolve, 100)));
  if (!(await Promise.race([first, timeout]))) await charge(keyOf(2));
  clearTimeout(timer);

  await first;
  if (charged.size > 1) throw new Error("the card was charged twice");
}

export const buggy = () => pay((attempt) => `order 7, attempt ${attempt}`);

// Every attempt has the same idempotency key.
export const fixed = () => pay(() => "order 7");
