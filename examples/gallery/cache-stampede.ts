// A second request misses the cache while the first is still filling it.
export const fakes = { authenticate: async () => {}, query: async () => "row" };

async function requestTwice(get: (load: () => Promise<string>) => Promise<string>) {
  let queries = 0;
  const load = () => (queries++, fakes.query());
  await Promise.all([get(load), fakes.authenticate().then(() => get(load))]);
  if (queries > 1) throw new Error(`the database was asked ${queries} times`);
}

export function buggy() {
  let cached: string | undefined;
  return requestTwice(async (load) => (cached ??= await load()));
}

// The cache holds the promise, which is there at once.
export function fixed() {
  let cached: Promise<string> | undefined;
  return requestTwice((load) => (cached ??= load()));
}
