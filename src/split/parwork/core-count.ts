interface Host {
  navigator?: { hardwareConcurrency?: number };
  process?: { getBuiltinModule?(name: "os"): { availableParallelism(): number } };
}

/** Node 20 has no `navigator`. Asking it for `os` at run time needs no import, so browsers load this. */
export function coreCount(): number {
  const { navigator, process } = globalThis as Host;
  return (
    navigator?.hardwareConcurrency ?? process?.getBuiltinModule?.("os").availableParallelism() ?? 1
  );
}
