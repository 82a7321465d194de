export { CanceledError, DeadlineExceededError } from "./context/cancellation.js";
export { Broadcast, type SubscribeOptions } from "./broadcast.js";
export { Cond } from "./cond.js";
export {
  afterCancel,
  background,
  type Cancel,
  type Context,
  type DeadlineOptions,
  type DisposableCancel,
  withCancel,
  withDeadline,
  withoutCancel,
  withSignal,
  withTimeout,
  withValue,
} from "./context/context.js";
export { notifyContext } from "./context/notify-context.js";
export { ErrGroup } from "./err-group.js";
export type { Guard, Locker } from "./locker.js";
export { Mutex } from "./mutex.js";
export { Once } from "./once.js";
export { onceValue } from "./once-value.js";
export { RWMutex } from "./rw-mutex.js";
export { Semaphore } from "./semaphore.js";
export { SingleFlight } from "./single-flight.js";
export { WaitGroup } from "./wait-group.js";
