// A slow read fills the cache with a value that a write has since replaced.
export const fakes = { travel: async () => {} };

async function readBesideWrite(mayFill: (readAt: number, version: number) => boolean) {
  const database = { name: "old", version: 1 };
  let cached: string | undefined;
  async function read() {
    const { name, version } = database;
    await fakes.travel();
    if (mayFill(version, database.version)) cached = name;
  }
  async function write() {
    await fakes.travel();
    Object.assign(database, { name: "new", version: 2 });
    cached = undefined;
  }
  await Promise.all([read(), write()]);
  if (cached === "old") throw new Error("the cache keeps the old name");
}

export const buggy = () => readBesideWrite(() => true);

// The read fills the cache only if nothing was written meanwhile.
export const fixed = () => readBesideWrite((readAt, version) => readAt === version);
