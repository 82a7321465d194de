// Makes the kind of connection that a test asks for. It is copied into the test's project.
import { createRequire } from "node:module";

export async function connect(project, { client, ...settings }) {
  const require = createRequire(`${project}/`);
  const { host, port, password } = settings;
  if (client === "node-redis") {
    const redis = require("redis").createClient({ socket: { host, port }, password });
    return redis.on("error", () => {}).connect();
  }
  if (client === "cluster") {
    const { Cluster } = require("ioredis");
    return new Cluster([{ host, port }], { redisOptions: { password } }).on("error", () => {});
  }
  return settings;
}

export const disconnect = (connection) =>
  (connection.destroy ?? connection.disconnect)?.call(connection);
