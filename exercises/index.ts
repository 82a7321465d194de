import account from "./account/check.js";
import countdown from "./countdown/check.js";
import cycle from "./cycle/check.js";
import firstError from "./first-error/check.js";
import firstSend from "./first-send/check.js";
import gather from "./gather/check.js";
import inbox from "./inbox/check.js";
import type { Exercise } from "./marker/exercise.js";
import merge from "./merge/check.js";
import newWorker from "./new-worker/check.js";
import ownChan from "./own-chan/check.js";
import poll from "./poll/check.js";
import pool from "./pool/check.js";
import stage from "./stage/check.js";
import timeout from "./timeout/check.js";
import transfer from "./transfer/check.js";

/** Each exercise's checker, by the name of its folder, in the order of the lessons. */
export const exercises = new Map<string, Exercise>([
  ["first-send", firstSend],
  ["countdown", countdown],
  ["timeout", timeout],
  ["cycle", cycle],
  ["new-worker", newWorker],
  ["merge", merge],
  ["gather", gather],
  ["first-error", firstError],
  ["pool", pool],
  ["inbox", inbox],
  ["own-chan", ownChan],
  ["account", account],
  ["transfer", transfer],
  ["poll", poll],
  ["stage", stage],
]);
