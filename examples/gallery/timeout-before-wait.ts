// A timeout fires before anybody waits for it, and the wait then never ends.
export const options = { lag: 50 };
export const fakes = { subscribe: async () => {} };

async function pollOnce(aborted: (signal: AbortSignal) => Promise<unknown>) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 50);
  await fakes.subscribe();
  await aborted(controller.signal); // no message comes, so only the timeout ends the poll
}

export const buggy = () =>
  pollOnce((signal) => new Promise((resolve) => signal.addEventListener("abort", resolve)));

// It looks at the signal first.
export const fixed = () =>
  pollOnce(async (signal) => {
    if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  });
