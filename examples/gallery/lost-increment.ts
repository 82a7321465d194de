// total += await x reads total before the await.
export const fakes = { sizeOf: async (file: string) => file.length };

export async function buggy() {
  let total = 0;
  await Promise.all(["a", "bc"].map(async (file) => (total += await fakes.sizeOf(file))));
  if (total !== 3) throw new Error(`the total is ${total}`);
}

// The await comes first.
export async function fixed() {
  let total = 0;
  async function add(file: string) {
    const size = await fakes.sizeOf(file);
    total += size;
  }
  await Promise.all(["a", "bc"].map(add));
  if (total !== 3) throw new Error(`the total is ${total}`);
}
