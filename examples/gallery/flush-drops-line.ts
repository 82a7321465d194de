// A flush empties the buffer after its write, with what was added meanwhile.
export const fakes = { write: async () => {}, handle: async () => {} };

interface Log {
  buffer: string[];
  file: string[];
}

async function logDuringFlush(flush: (log: Log) => Promise<void>) {
  const log: Log = { buffer: ["first"], file: [] };
  await Promise.all([flush(log), fakes.handle().then(() => log.buffer.push("second"))]);
  await flush(log);
  if (log.file.length !== 2) throw new Error(`the file holds only ${log.file.join()}`);
}

export const buggy = () =>
  logDuringFlush(async (log) => {
    log.file.push(...log.buffer);
    await fakes.write();
    log.buffer = [];
  });

// It takes the lines out before it waits.
export const fixed = () =>
  logDuringFlush(async (log) => {
    log.file.push(...log.buffer.splice(0));
    await fakes.write();
  });
