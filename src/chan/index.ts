export type { NameOptions, WaitOptions } from "./arguments.js";
export {
  type SelectCase,
  type SelectCases,
  type Selected,
  type SendCase,
  sendCase,
} from "./cases.js";
export { Chan } from "./chan.js";
export { now } from "./clock.js";
export type { Received, RecvChan, SendChan } from "./directions.js";
export { go, gosched } from "./go.js";
export { PanicError } from "./panic.js";
export { select, type SelectOptions, trySelect } from "./select.js";
export { sleep } from "./sleep.js";
export { after, Ticker, Timer } from "./timer.js";
