export { WaitGroup } from "./wait-group.js";
