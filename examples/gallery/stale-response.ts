// The answer to an older search arrives last, and overwrites the newer one.
export const fakes = { search: async (text: string) => `results for ${text}` };

export async function buggy() {
  let shown = "";
  async function onInput(text: string) {
    shown = await fakes.search(text);
  }
  await Promise.all([onInput("g"), onInput("go")]);
  if (shown !== "results for go") throw new Error(`the page shows ${shown}`);
}

// Only the latest search may show its answer.
export async function fixed() {
  let shown = "";
  let latest = 0;
  async function onInput(text: string) {
    const mine = ++latest;
    const results = await fakes.search(text);
    if (mine === latest) shown = results;
  }
  await Promise.all([onInput("g"), onInput("go")]);
  if (shown !== "results for go") throw new Error(`the page shows ${shown}`);
}
