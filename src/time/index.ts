export { now } from "../runtime/clock.js";
export { afterFunc } from "./after-func.js";
export { sleep } from "./sleep.js";
export { after, Ticker, Timer } from "./timer.js";
