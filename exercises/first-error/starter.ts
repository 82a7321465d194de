import { type Context, ErrGroup } from "gochan";

type Load = (id: number, ctx: Context) => Promise<string>;

export async function loadAll(ctx: Context, ids: number[], load: Load): Promise<string[]> {
  return Promise.all(ids.map((id) => load(id, ctx)));
}
