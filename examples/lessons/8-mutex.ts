// A lock makes the check and the act one piece.
import { Mutex, WaitGroup } from "gochan";

async function charge() {} // stands for I/O of any length

export async function main() {
  let seats = 1;
  const booking = new Mutex({ name: "booking" });

  async function buyer() {
    await booking.lock();
    try {
      if (seats === 0) return console.log("sold out");
      await charge();
      seats--;
      console.log("booked");
    } finally {
      booking.unlock();
    }
  }

  const buyers = new WaitGroup({ name: "buyers" });
  buyers.go(buyer);
  buyers.go(buyer);
  await buyers.wait();
  if (seats < 0) throw new Error("the seat was sold twice");
}
