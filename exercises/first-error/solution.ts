import { type Context, ErrGroup } from "gochan";

type Load = (id: number, ctx: Context) => Promise<string>;

export async function loadAll(ctx: Context, ids: number[], load: Load): Promise<string[]> {
  const [group, groupCtx] = ErrGroup.withContext(ctx);
  const pages: string[] = [];
  for (const [index, id] of ids.entries()) {
    await group.go(async function loader() {
      pages[index] = await load(id, groupCtx);
    });
  }
  await group.wait();
  return pages;
}
