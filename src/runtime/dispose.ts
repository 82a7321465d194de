/** Something that `using` disposes of at the end of its block, where the types know of `using`. */
export type Usable = SymbolConstructor extends { readonly dispose: infer Key extends symbol }
  ? { [K in Key]: () => void }
  : object;

/** Where the host lacks the symbol, compilers of `using` fall back on this one. */
export const DISPOSE = /* @__PURE__ */ ((): symbol =>
  Symbol.dispose ?? Symbol.for("Symbol.dispose"))();
