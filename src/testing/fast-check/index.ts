/** @module gochan/fast-check */

export { checkStage, type CheckStageOptions, type Stage } from "./check-stage.js";
export { schedules } from "./schedules.js";
