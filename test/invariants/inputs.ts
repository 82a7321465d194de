// What the properties draw. The sizes reach past each threshold in the source: a send takes its fast
// path on every 32nd hand-off, the time slice grants credit 64 at a time and ends after 50,000, and a
// buffer grows from 4 slots and shrinks from 4,096.
import fc from "fast-check";
import { properties } from "../support/runtimes.js";

/** A run in the simulator costs as much as ten on the event loop. */
export const property = properties({ eventLoop: 1, simulator: 0.1 });
export const longProperty = properties({ eventLoop: 0.1, simulator: 0.01 });

/** A falsy value must not be taken for "no value". */
export const value: fc.Arbitrary<unknown> = fc.oneof(
  fc.integer(),
  fc.constantFrom(undefined, null, false, 0, "", NaN),
);
export const values = fc.oneof(fc.array(value), fc.array(value, { maxLength: 300, size: "max" }));
export const capacity = fc.constantFrom(0, 0, 0, 1, 2, 5, 100, Infinity);

/** One to four of something. */
export const some = <T>(each: fc.Arbitrary<T>) => fc.array(each, { minLength: 1, maxLength: 4 });

/** A task gives its result, or throws, after yielding a few times. */
export const task = fc.record({ result: value, throws: fc.boolean(), yields: fc.nat(3) });
export const tasks = fc.oneof(fc.array(task), fc.array(task, { maxLength: 100, size: "max" }));
