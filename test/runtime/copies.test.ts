import * as first from "gochan";
import { expect, test, vi } from "vitest";

test("what comes from a second copy of the package is refused as such", async () => {
  vi.resetModules();
  const second = await import("gochan");
  const message = "from a second copy of gochan";
  const ch = new second.Chan();
  await expect(first.select([ch])).rejects.toThrow(message);
  await expect(first.select([second.sendCase(ch, 1)])).rejects.toThrow(message);
  expect(() => first.sendCase(ch, 1)).toThrow(message);
  expect(() => first.merge([ch], new first.Chan())).toThrow(message);
  expect(() => first.withCancel(second.background())).toThrow(message);
});
