export {
  type SelectCase,
  type SelectCases,
  type Selected,
  type SendCase,
  sendCase,
} from "./cases.js";
export { Chan } from "./chan.js";
export type { Received, RecvChan, SendChan } from "./directions.js";
export { ClosedError } from "./errors.js";
export { select, type SelectOptions, trySelect } from "./select.js";
