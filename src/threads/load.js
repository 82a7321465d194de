/**
 * @typedef {object} Loaded
 * @property {(job: unknown) => unknown} fn If the module has no such function, this throws.
 * @property {(() => unknown) | undefined} [teardown]
 */

/**
 * @param {string} url
 * @param {string} name
 * @returns {Promise<Loaded>}
 */
export async function load(url, name) {
  /** @type {Record<string, unknown>} */
  let namespace;
  try {
    namespace = await import(url);
  } catch (cause) {
    const { message, code } = Object(cause);
    const text = `ThreadPool cannot load ${url}: ${message ?? cause}`;
    throw Object.assign(new Error(text, { cause }), { code });
  }

  // Node sees only some of a CommonJS module's exports by name. All of them are on its default, and
  // that includes the `default` of a module compiled from `export default`.
  const sources = [namespace, Object(namespace.default)];
  /** @param {string} key */
  const find = (key) =>
    sources
      .filter((source) => Object.hasOwn(source, key))
      .map((source) => source[key])
      .find((value) => typeof value === "function");

  function missing() {
    const names = [...new Set(sources.flatMap(Object.keys))].filter(find);
    throw new TypeError(
      `${url} exports no function named "${name}"; its functions are: ${names.join(", ") || "none"}`,
    );
  }
  return {
    fn: find(name) ?? missing,
    teardown: name === "teardown" ? undefined : find("teardown"),
  };
}
