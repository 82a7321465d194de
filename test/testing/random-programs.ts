// Small random programs whose goroutines share only gochan's objects. Each keeps a log of its own.
import fc from "fast-check";
import {
  after,
  afterCancel,
  afterFunc,
  background,
  Broadcast,
  Chan,
  Cond,
  ErrGroup,
  go,
  gosched,
  Limiter,
  Mutex,
  now,
  Once,
  RWMutex,
  select,
  Semaphore,
  sendCase,
  SingleFlight,
  sleep,
  Ticker,
  Timer,
  WaitGroup,
  withCancel,
  withSignal,
  withTimeout,
} from "gochan";
import { choose, settle } from "gochan/testing";

async function atMoment(ms, act) {
  if (ms > 0) await sleep(ms);
  return act();
}

function world(caps, count) {
  const [parent, cancelParent] = withCancel(background());
  const [child, cancelChild] = withCancel(parent);
  const controller = new AbortController();
  const [mu, wg] = [new Mutex(), new WaitGroup()];
  const [group, groupCtx] = ErrGroup.withContext(parent);
  group.setLimit(count === 2 ? -1 : 1);
  wg.add(count);
  const hub = new Broadcast();
  const shared = {};
  shared.promise = new Promise((resolve) => (shared.resolve = resolve));
  return {
    ...{ mu, wg, controller, group, groupCtx, hub },
    feeds: caps.map((capacity, i) =>
      hub.subscribe(i ? parent : child, { capacity, whenFull: i ? "dropOldest" : "wait" }),
    ),
    flight: new SingleFlight(),
    limiter: new Limiter(1000),
    ticker: new Ticker(1),
    chans: caps.map((cap) => new Chan(cap)),
    contexts: [parent, child],
    cancels: [cancelParent, cancelChild],
    locks: [mu, new Mutex()],
    rw: new RWMutex(),
    semaphore: new Semaphore(2),
    once: new Once(),
    cond: new Cond(mu),
    timer: new Timer(1),
    shared,
  };
}

const shown = (r) => `${r.case}:${r.value > 1e9 ? "tick" : r.value}:${r.ok}`;
const held = async (take, give, w, { i, id }) => {
  await take();
  const seen = w.chans[i].trySend(id);
  give();
  return seen;
};

/** Each is given the world, and `i` and `j` (0 or 1), a value `id`, and perhaps a signal in `o`. */
export const operations = {
  channels: {
    send: (w, { i, id, o }) => w.chans[i].send(id, o),
    recv: (w, { i, o }) => w.chans[i].recv(o),
    close: (w, { i }) => w.chans[i].close(),
    len: (w, { i }) => w.chans[i].len,
    trySend: (w, { i, id }) => w.chans[i].trySend(id),
    tryRecv: (w, { i }) => w.chans[i].tryRecv(),
    recvMany: (w, { i, o }) => w.chans[i].recvMany(2, o),
    yield: () => gosched(),
  },
  selects: {
    send: (w, { i, id }) => w.chans[i].send(id),
    recv: (w, { i }) => w.chans[i].recv(),
    close: (w, { i }) => w.chans[i].close(),
    either: (w, { j, o }) => select(w.chans, { ...o, priority: j > 0 }).then(shown),
    sendOrRecv: (w, { i, j, id }) => select([sendCase(w.chans[i], id), w.chans[j]]).then(shown),
    sendEither: (w, { id }) => select(w.chans.map((ch) => sendCase(ch, id))).then(shown),
    orDefault: (w, { i, j, id }) =>
      select({ ch: j ? w.chans[i] : sendCase(w.chans[i], id), default: true }).then(shown),
  },
  contexts: {
    send: (w, { i, id, o }) => w.chans[i].send(id, o),
    recv: (w, { i, o }) => w.chans[i].recv(o),
    cancel: (w, { i, id }) => w.cancels[i](id),
    cause: (w, { i }) => w.contexts[i].cause(),
    abort: (w, { id }) => w.controller.abort(id),
    follow: (w, { i }) => {
      const signal = AbortSignal.any([w.controller.signal, w.contexts[i].signal]);
      return withSignal(background(), signal)[0].done.recv();
    },
    sendOrDone: (w, { i, j, id }) =>
      select([w.contexts[j].done, sendCase(w.chans[i], id)]).then(shown),
    recvOrDone: (w, { i, j }) => select([w.contexts[j].done, w.chans[i]]).then(shown),
    afterCancel: (w, { i, id }) => afterCancel(w.contexts[i], () => w.chans[1].tryRecv(id))(),
  },
  locks: {
    lock: (w, { i, o }) => w.locks[i].lock(o),
    unlock: (w, { i }) => w.locks[i].unlock(),
    tryLock: (w, { i }) => w.locks[i].tryLock(),
    hold: (w, a) =>
      held(
        () => w.mu.lock(a.o),
        () => w.mu.unlock(),
        w,
        a,
      ),
    withLock: (w, { i, j }) => w.locks[i].withLock(() => w.locks[j].tryLock()),
    cancel: (w) => w.cancels[0](),
    wait: (w) => w.mu.withLock(() => w.cond.wait()),
    signal: (w) => w.cond.signal(),
  },
  permits: {
    read: (w, a) =>
      held(
        () => w.rw.rLock(a.o),
        () => w.rw.rUnlock(),
        w,
        a,
      ),
    write: (w, a) =>
      held(
        () => w.rw.lock(a.o),
        () => w.rw.unlock(),
        w,
        a,
      ),
    weigh: (w, a) =>
      held(
        () => w.semaphore.acquire(1 + a.j, a.o),
        () => w.semaphore.release(1 + a.j),
        w,
        a,
      ),
    acquire: (w, { o }) => w.semaphore.acquire(1, o),
    release: (w) => w.semaphore.release(),
    tryAcquire: (w, { j }) => w.semaphore.tryAcquire(1 + j),
    cancel: (w) => w.cancels[0](),
  },
  groups: {
    add: (w) => w.wg.add(),
    done: (w) => w.wg.done(),
    counted: (w, { i, id }) => (w.wg.add(), w.chans[i].trySend(id), w.wg.done()),
    wait: (w, { o }) => w.wg.wait(o),
    waitAndLook: (w, { i }) => w.wg.wait().then(() => w.chans[i].tryRecv()),
    tryGo: (w, { i, id }) => w.group.tryGo(() => w.chans[i].trySend(id)),
    finishAndLook: (w, { i }) => w.group.wait().then(() => w.chans[i].tryRecv()),
    once: (w, { id }) => w.once.do(() => w.chans[0].send(id)),
    recv: (w) => w.chans[0].recv(),
    fail: (w, { id }) => w.group.go(() => Promise.reject(id)),
    finish: (w) => w.group.wait(),
    cause: (w) => w.groupCtx.cause(),
    cancel: (w) => w.cancels[0](),
  },
  timers: {
    sleep: (w, { i, o }) => sleep(1 + i, o),
    send: (w, { i, id }) => w.chans[i].send(id),
    recvOrAfter: (w, { i, j }) => select([w.chans[i], after(1 + j)]).then(shown),
    timeout: (w, { i, j }) => w.chans[i].recv(withTimeout(w.contexts[0], 1 + j)[0]),
    tick: (w) => w.timer.c.recv().then(() => "tick"),
    stop: (w) => w.timer.stop(),
    afterFunc: async (w) => {
      const { stop } = afterFunc(1, () => w.cancels[0]());
      await sleep(1);
      return stop();
    },
    cancel: (w) => w.cancels[0](),
  },
  // Each of these acts at once, or else at the moment when the timers are due.
  alarms: {
    tick: (w, { i, o }) => [w.timer, w.ticker][i].c.recv(o).then(() => "tick"),
    poll: (w, { i, j }) => atMoment(j, () => [w.timer, w.ticker][i].c.tryRecv()),
    stop: (w, { i, j }) => atMoment(j, () => [w.timer, w.ticker][i].stop()),
    reset: (w, { i, j }) => atMoment(j, () => [w.timer, w.ticker][i].reset(1)),
    cancel: (w, { j }) => atMoment(j, w.cancels[0]),
  },
  rates: {
    wait: (w, { o }) => w.limiter.wait(o).then(now),
    allow: (w, { j }) => atMoment(j, () => w.limiter.allow()),
    setLimit: (w, { i, j }) => atMoment(j, () => w.limiter.setLimit(500 * i)),
    cancel: (w, { j }) => atMoment(j, w.cancels[0]),
  },
  hubs: {
    publish: (w, { id, o }) => w.hub.send(id, o),
    read: (w, { i }) => w.feeds[i].recv(),
    close: (w) => w.hub.close(),
    share: (w, { id, o }) => w.flight.do("key", () => id, o),
    forget: (w) => w.flight.forget("key"),
    cancel: (w, { i }) => w.cancels[1 - i](),
  },
  platform: {
    trySend: (w, { i, id }) => w.chans[i].trySend(id),
    recv: (w, { i }) => w.chans[i].recv(),
    timeout: (w, { i }) => new Promise((resolve) => setTimeout(resolve, 1 + i)),
    immediate: () => new Promise((resolve) => setImmediate(resolve)),
    tick: () => new Promise((resolve) => process.nextTick(resolve)),
    fake: async () => {},
    shared: (w) => w.shared.promise,
    resolve: (w) => w.shared.resolve(),
    all: (w) => Promise.all([gosched(), w.chans[0].recv()]).then(() => w.chans[1].tryRecv()),
    race: (w) => Promise.race(w.chans.map((ch) => ch.recv())),
    choose: () => choose(2),
  },
};

/** Up to `size` operations of one theme, shared among two or three goroutines. */
export function programs(theme, size) {
  const operation = fc.record({
    name: fc.constantFrom(...Object.keys(operations[theme])),
    goroutine: fc.nat(2),
    i: fc.constantFrom(0, 0, 1),
    j: fc.nat(1),
    signal: fc.constantFrom(undefined, undefined, "context", "plain"),
  });
  return fc.record({
    caps: fc.tuple(fc.nat(2), fc.nat(1)),
    count: fc.constantFrom(0, 0, 1, 2),
    steps: fc.array(operation, { minLength: Math.min(size, 3), maxLength: size, size: "max" }),
  });
}

/** Runs a program until all is blocked or over, and returns what each goroutine saw. */
export async function run(theme, { caps, count, steps }) {
  const w = world(caps, count);
  const signals = { context: () => w.contexts[1], plain: () => w.controller };
  const logs = [[], [], []];
  logs.forEach((log, goroutine) => {
    if (!steps.some((step) => step.goroutine === goroutine)) return;
    go(async () => {
      for (const [index, step] of steps.entries()) {
        if (step.goroutine !== goroutine) continue;
        const args = { ...step, id: index + 1, o: signals[step.signal]?.() };
        try {
          // An await of a plain value is a matter for the event loop's order, which "dpor" leaves out.
          const result = operations[theme][step.name](w, args);
          log.push(String(result instanceof Promise ? await result : result));
        } catch (error) {
          log.push(`threw ${error}`);
        }
      }
    });
  });
  await sleep(100);
  await settle();
  return JSON.stringify([logs, w.chans.map((ch) => ch.len)]);
}
