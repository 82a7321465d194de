// A `MockAgent` answers `request` and `fetch`, each interceptor once.
import assert from "node:assert/strict";
import { fetch, MockAgent, request } from "undici";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const dispatcher = new MockAgent();
  dispatcher.disableNetConnect();
  const shop = dispatcher.get("https://shop.test");
  shop.intercept({ path: "/ann" }).reply(200, { name: "ann" });
  shop.intercept({ path: "/bob" }).reply(404, "nobody").delay(5);
  const token = fake(async () => "secret");
  const settings = async () => ({ dispatcher, headers: { authorization: await token() } });
  const [ann, bob] = await Promise.all([
    settings().then((init) => request("https://shop.test/ann", init)),
    settings().then((init) => fetch("https://shop.test/bob", init)),
  ]);
  assert.deepEqual(await ann.body.json(), { name: "ann" });
  assert.deepEqual([bob.status, await bob.text()], [404, "nobody"]);
  dispatcher.assertNoPendingInterceptors();
  await dispatcher.close();
}
