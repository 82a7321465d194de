export { CanceledError, DeadlineExceededError } from "./context/cancellation.js";
export { Broadcast, type SubscribeOptions } from "./broadcast.js";
export { Cond } from "./cond.js";
export {
  background,
  type Cancel,
  type Context,
  withCancel,
  withDeadline,
  withoutCancel,
  withSignal,
  withTimeout,
  withValue,
} from "./context/context.js";
export { ErrGroup } from "./err-group.js";
export type { Locker } from "./locker.js";
export { Mutex } from "./mutex.js";
export { Once } from "./once.js";
export { RWMutex } from "./rw-mutex.js";
export { Semaphore } from "./semaphore.js";
export { SingleFlight } from "./single-flight.js";
export { WaitGroup } from "./wait-group.js";
