// Two buyers check, wait for a payment, and then act.
import { WaitGroup } from "gochan";

async function charge() {} // stands for I/O of any length

export async function main() {
  let seats = 1;

  async function buyer() {
    if (seats === 0) return console.log("sold out");
    await charge();
    seats--;
    console.log("booked");
  }

  const buyers = new WaitGroup({ name: "buyers" });
  buyers.go(buyer);
  buyers.go(buyer);
  await buyers.wait();
  if (seats < 0) throw new Error("the seat was sold twice");
}
