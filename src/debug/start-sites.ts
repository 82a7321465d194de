import { CallSite } from "../trace/call-site.js";

/** A stack trace costs several times what a goroutine does. */
const TRACES_A_SECOND = 1000;
const MOST_FRAMES = 200;
const MOST_FUNCTIONS = 10_000;

/**
 * Where goroutines are started. Each start is traced, until they come faster than that is worth.
 * Then a function whose traced starts have all been at one place is taken to start there again.
 */
export class StartSites {
  /** By a function's source, which all its closures share. Null if it has been started at two places. */
  private readonly usual = new Map<string, CallSite | null>();
  private secondEnds = 0;
  private tracesLeft = 0;

  /**
   * The site has been read, and so keeps nothing alive.
   * @param starters Where the goroutine that starts this one was itself started.
   */
  of(fn: () => unknown, now: number, isExact: boolean, starters: CallSite | undefined): CallSite {
    if (now >= this.secondEnds) [this.secondEnds, this.tracesLeft] = [now + 1000, TRACES_A_SECOND];
    const source = Function.prototype.toString.call(fn);
    const usual = this.usual.get(source);
    if (this.tracesLeft-- <= 0 && usual && !isExact) return usual;

    let site = new CallSite(undefined);
    // Each stage of a pipe starts the one before it, so the user's frame can be far down.
    if (!site.isUsers) site = new CallSite(undefined, MOST_FRAMES);
    // A stage's later workers are started by its earlier ones.
    if (!site.isUsers && starters) site = starters;
    const { place } = site;
    if (usual === undefined) {
      if (this.usual.size >= MOST_FUNCTIONS) this.usual.clear();
      // Bound functions have no source to tell them apart.
      this.usual.set(source, source.includes("[native code]") ? null : site);
    } else if (usual && usual.place !== place) {
      this.usual.set(source, null);
    }
    return site;
  }
}
