import { Arbitrary, type Random, type Stream, stream, Value } from "fast-check";
import { type Schedule, SEED_MARK, SEEDS, simpler } from "../simulator/core/schedule.js";

/** Past its end a schedule is first come, first served, so it must outlast most test programs. */
const LENGTHS = [10, 100, 400, 400];
/** 840 divides evenly among up to eight options. */
const LARGEST_CHOICE = 839;

class Schedules extends Arbitrary<Schedule> {
  generate(random: Random): Value<Schedule> {
    const length = LENGTHS[random.nextInt(0, LENGTHS.length - 1)]!;
    const choices = Array.from({ length }, () => random.nextInt(0, LARGEST_CHOICE));
    return new Value([SEED_MARK + random.nextInt(0, SEEDS - 1), ...choices], undefined);
  }

  canShrinkWithoutContext(value: unknown): value is Schedule {
    return Array.isArray(value) && value.every((choice) => Number.isInteger(choice) && choice >= 0);
  }

  shrink(schedule: Schedule): Stream<Value<Schedule>> {
    return stream(simpler(schedule)).map((candidate) => new Value(candidate, undefined));
  }
}

/** Schedules for `simulate`. They shrink, with the other inputs, towards first come, first served. */
export function schedules(): Arbitrary<Schedule> {
  return new Schedules();
}
