import { channelWorkloads } from "./channel-workloads.js";
import { pipeWorkloads } from "./pipe-workloads.js";
import { poolWorkloads } from "./pool-workloads.js";

export const workloads = { ...channelWorkloads, ...poolWorkloads, ...pipeWorkloads };
