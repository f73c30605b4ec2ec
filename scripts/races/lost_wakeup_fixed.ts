// The cure for lost_wakeup.ts: say that you sleep first, and then look.
import type { Soc } from "socsh";
import { hasReply, onReply, sendPing } from "./sleeping_client.ts";

export const board = "tegra186";
export const bare = true;

export default function (soc: Soc): void {
  let sleeping = false;
  let woken = false;
  onReply(soc, () => woken ||= sleeping);
  soc.spawn(function* driver() {
    sendPing(soc, 1);
    yield 1_000; // taking the wait queue's lock
    sleeping = true;
    if (!hasReply(soc)) yield soc.until(() => woken, { what: "its wake-up" });
  });
}
