// A race: the driver looks for the reply, and only then says that it wants to be woken. A reply in
// between wakes nobody. It passes by default; `socsh explore` finds the timing that hangs it.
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
    if (hasReply(soc)) return;
    yield 1_000; // taking the wait queue's lock
    sleeping = true;
    yield soc.until(() => woken, { what: "its wake-up" });
  });
}
