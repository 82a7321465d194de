// Tokens are signed and verified through `crypto.subtle`, and a wrong key is refused.
import assert from "node:assert/strict";
import { jwtVerify, SignJWT } from "jose";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const loadKey = fake(async (byte) => new Uint8Array(32).fill(byte));
  async function logIn(name) {
    const claims = new SignJWT({ name }).setProtectedHeader({ alg: "HS256" });
    const token = await claims.setExpirationTime("1h").sign(await loadKey(1));
    await assert.rejects(jwtVerify(token, await loadKey(2)), /signature verification failed/);
    return (await jwtVerify(token, await loadKey(1))).payload.name;
  }
  assert.deepEqual(await Promise.all([logIn("ann"), logIn("bob")]), ["ann", "bob"]);
}
