import { channelWorkloads } from "./channel-workloads.js";
import { monitorWorkloads } from "./monitor-workloads.js";
import { pipeWorkloads } from "./pipe-workloads.js";
import { poolWorkloads } from "./pool-workloads.js";

export const workloads = {
  ...channelWorkloads,
  ...poolWorkloads,
  ...pipeWorkloads,
  ...monitorWorkloads,
};
