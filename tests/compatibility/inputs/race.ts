// Fails under a seed that makes the reply late, so that there is a failure to print.
import { boot } from "socsh";

export const board = "tegra186";

function timeOfPing(soc) {
  const start = soc.now;
  soc.bpmp.ping(1);
  return soc.now - start;
}

export default async function (soc) {
  if (timeOfPing(soc) > timeOfPing(await boot(board))) throw new Error("the reply is late");
}
