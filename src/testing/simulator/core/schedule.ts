/**
 * The choices that a run made, in order. Any list of whole numbers from 0 is valid: each is taken
 * modulo the number of options, and past its end every choice is 0, which is first come, first served.
 * A number of 2³² or more is no choice, but the seed of the run's random numbers.
 *
 * @group Running and searching
 */
export type Schedule = readonly number[];

export const SEEDS = 2 ** 20;
/** Some libraries draw a random number in some runs only. If that took a position, the rest would shift. */
export const SEED_MARK = 2 ** 32;

/** Makes the choices that `schedule` lists. */
export function following(schedule: Schedule): { pick(count: number, about?: string): number } {
  const seed = schedule.find((choice) => choice >= SEED_MARK);
  const choices = seed ? schedule.filter((choice) => choice < SEED_MARK) : schedule;
  let position = 0;
  return { pick: (count, about) => ((about === "seed" ? seed : choices[position++]) ?? 0) % count };
}

/** Scrambles the bits of `n` (MurmurHash3's finaliser). It leaves 0 as 0. */
export function scramble(n: number): number {
  n = Math.imul(n ^ (n >>> 16), 0x85ebca6b);
  n = Math.imul(n ^ (n >>> 13), 0xc2b2ae35);
  return (n ^ (n >>> 16)) >>> 0;
}

/** Uniform choices, which depend on `seed` alone. */
export function seeded(seed: number): { pick(count: number): number } {
  let state = scramble(seed ^ scramble(Math.floor(seed / 2 ** 32)));
  return {
    pick: (count) => Math.floor((scramble((state = (state + 0x9e3779b9) | 0)) / 2 ** 32) * count),
  };
}

/** The same schedule without its trailing zeros, which say nothing. */
export function trim(schedule: Schedule): Schedule {
  let length = schedule.length;
  while (length > 0 && schedule[length - 1] === 0) length--;
  return schedule.slice(0, length);
}

/** Schedules that are shorter than this one, or closer to first come, first served; boldest first. */
export function* simpler(schedule: Schedule): Generator<Schedule> {
  const { length } = schedule;
  const replaced = (start: number, count: number, items: number[]) =>
    trim([...schedule.slice(0, start), ...items, ...schedule.slice(start + count)]);

  for (let cut = length; cut >= 1; cut >>= 1) yield replaced(length - cut, cut, []);
  for (let size = length >> 1; size >= 1; size >>= 1) {
    for (let start = 0; start + size < length; start += size) {
      yield replaced(start, size, []);
      if (schedule.slice(start, start + size).some(Boolean)) {
        yield replaced(start, size, new Array<number>(size).fill(0));
      }
    }
  }
  for (const [index, choice] of schedule.entries()) {
    for (let lower = 1; lower < Math.min(choice, 6); lower++) yield replaced(index, 1, [lower]);
  }
}
