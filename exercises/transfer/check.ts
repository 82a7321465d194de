import { Mutex, sleep, WaitGroup } from "gochan";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anySize, listOf, oneOf } from "../marker/inputs.js";
import { Calls } from "../marker/time.js";
import type * as Answer from "./solution.js";

const IDS = [0, 1, 2, 10, 11];
const refused = new Error("the move was refused");

/** Such as "0→1", or "0→1 fails" if its move rejects. */
function anyTransfer(): string {
  const from = oneOf(...IDS);
  return `${from}→${oneOf(...IDS.filter((id) => id !== from))}${oneOf("", "", " fails")}`;
}

const idsOf = (text: string) => text.split("→").map((id) => parseInt(id));
const isFree = ({ lock }: Answer.Account) => lock.tryLock() && (lock.unlock(), true);

export default exercise<typeof Answer>({
  exports: "transfer",
  rules: {
    "transfers made at once all finish, each under both locks, and unrelated ones overlap": rule({
      small: [
        { transfers: ["0→1", "1→0"] },
        { transfers: ["0→1", "10→2"] },
        { transfers: ["1→0 fails"] },
      ],
      generate: () => ({
        transfers: [...listOf(anyTransfer, 1 + anySize(4)), ...oneOf([], ["20→21"])],
      }),
      async check({ transfer }, { transfers }) {
        const accounts = new Map(
          transfers
            .flatMap(idsOf)
            .map((id) => [id, { id, lock: new Mutex({ name: `account ${id}` }) }]),
        );
        const [tellers, moves] = [new WaitGroup({ name: "tellers" }), new Calls("move")];
        const moving = new Set<Answer.Account>();
        // Kept for the end, since an answer might catch what move throws.
        let complaint = "";

        for (const text of transfers) {
          const both = idsOf(text).map((id) => accounts.get(id)!);
          const sharers = transfers.filter((other) =>
            idsOf(other).some((id) => idsOf(text).includes(id)),
          );
          const fails = text.endsWith("fails");
          let made = 0;
          async function move() {
            if (sharers.length === 1 && moves.begun > moves.running) {
              complaint ||= `${text} waited for a transfer with which it shares no account`;
            }
            const guarded = !both.some((account) => isFree(account) || moving.has(account));
            for (const account of both) moving.add(account);
            await sleep(5);
            for (const account of both) moving.delete(account);
            if (!guarded || both.some(isFree)) complaint ||= `${text} moved without both locks`;
            made++;
            if (fails) throw refused;
          }
          tellers.go(async function teller() {
            let rejected = false;
            try {
              await transfer(both[0]!, both[1]!, () => moves.count(move));
            } catch (error) {
              if (error !== refused) throw error;
              rejected = true;
            }
            expectEqual(`the number of moves finished by ${text}`, made, 1);
            expectThat(rejected === fails, "move rejected, but transfer resolved");
          });
        }
        await tellers.wait();
        expectThat(!complaint, complaint);
        expectThat([...accounts.values()].every(isFree), "an account was left locked");
        await moves.expectNoMore("every transfer had settled");
      },
    }),
  },
});
