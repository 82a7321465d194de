/** @module gochan/fast-check */

export {
  checkLinearizable,
  type CheckLinearizableOptions,
  type LinearizabilityCheck,
} from "./check-linearizable.js";
export { checkStage, type CheckStageOptions, type Stage } from "./check-stage.js";
export { schedules } from "./schedules.js";
