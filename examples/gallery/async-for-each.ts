// forEach does not wait for its async callbacks, so the commit can come first.
export const fakes = { insert: async () => {}, commit: async () => {} };

async function saveAll(each: (rows: number[], save: (row: number) => Promise<void>) => unknown) {
  const saved: number[] = [];
  await each([1, 2], async (row) => {
    await fakes.insert();
    saved.push(row);
  });
  await fakes.commit();
  if (saved.length < 2) throw new Error(`${saved.length} of 2 rows were committed`);
}

export const buggy = () => saveAll((rows, save) => rows.forEach(save));

// Promise.all waits for them.
export const fixed = () => saveAll((rows, save) => Promise.all(rows.map(save)));
