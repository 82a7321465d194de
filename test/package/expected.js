/** What program.js gives everywhere. The schedule shows that a seed means the same on each runtime. */
export const expected = {
  fired: true,
  collected: 2,
  timeout: "timeout",
  deadline: "DeadlineExceededError",
  squares: [1, 4, 9],
  simulated: { complete: true, orders: ["ab", "ba"], elapsed: 86_400_000, schedule: [0, 1, 0, 1] },
  deadlock: "deadlock",
  ordinary: {
    race: "overdrawn",
    elapsed: 3_600_500,
    inOrder: "microtask,await,ab",
    promisedTimer: true,
    leak: "leak",
    unawaited: "error",
    caught: "passed",
    timed: false,
    besideASleeper: "passed",
    restored: true,
  },
};
