// This class has a race, and the test has no assertion. Fix the class until the check passes.
import fc from "fast-check";
import { checkLinearizable } from "gochan/fast-check";

async function travel() {} // stands for a trip to the database

class Profile {
  private stored = 0; // in the database
  private cached: number | undefined;

  async get() {
    if (this.cached !== undefined) return this.cached;
    const age = this.stored;
    await travel();
    return (this.cached = age);
  }

  async set(age: number) {
    await travel();
    this.stored = age;
    this.cached = undefined;
  }
}

const methods = { get: [], set: [fc.integer({ min: 1, max: 3 })] } as const;
console.log("passed", await checkLinearizable(() => new Profile(), methods, { scenarios: 30 }));
