// A mutant is killed by the first failure, and nobody reads the counterexample.
import fc from "fast-check";

fc.configureGlobal({ ...fc.readConfigureGlobal(), endOnFailure: true });
