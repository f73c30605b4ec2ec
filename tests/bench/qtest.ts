// Register reads and MRQs, against the reads that QEMU answers over qtest.
import { boot } from "socsh";
import { SOCSH } from "../support/shell.ts";
import { compare, perSecond, rates, times } from "./measure.ts";
import { qtestPeer } from "./qtest_peer.ts";

const QEMU = "qemu-system-arm -M virt -S -qtest stdio -qtest-log none -display none -nodefaults"
  .split(" ");
/** The flag register of QEMU's UART, and the ENABLE of the BPMP's doorbell. */
const UART_FLAGS = 0x900_0018;
const DOORBELL_ENABLE = 0x3c9_0304;

export async function qtest(folder, tree) {
  const qemu = qtestPeer(folder, "qemu", QEMU, UART_FLAGS);
  const ours = qtestPeer(folder, "socsh", [...SOCSH, "qtest", "--board", tree], DOORBELL_ENABLE);
  const soc = await boot(tree);
  // Two registers in turn, since the trace folds a repeated read into one entry.
  const read = (i) => soc.bus.read32(DOORBELL_ENABLE + 4 * (i & 1));
  const [piped, qemuPiped, single, qemuSingle, reads, pings] = await rates(
    ours.pipelined,
    qemu.pipelined,
    ours.oneAtATime,
    qemu.oneAtATime,
    times(5_000_000, read),
    times(200_000, (i) => soc.bpmp.ping(i)),
  );
  await Promise.all([qemu.close(), ours.close()]);
  return [
    compare("qtest reads, pipelined", [piped, qemuPiped], perSecond, { atLeast: 4 }),
    compare("qtest reads, one at a time", [single, qemuSingle], perSecond, { atLeast: 1 }),
    compare("Register read through `soc.bus`", [reads, qemuPiped], perSecond, { atLeast: 100 }),
    compare("MRQ round trip", [pings, qemuPiped], perSecond, { atLeast: 2 }),
  ];
}
