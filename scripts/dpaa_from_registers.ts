// BMan from reset, by its registers alone: private memory, one release and one acquire.
import assert from "node:assert/strict";
import { boot, hex } from "socsh";

const BMAN = 0x189_0000;
const CACHED = 0x5_0800_0000;
const INHIBITED = 0x5_0c00_0000;
const VALID = 0x80;

export default async function (): Promise<void> {
  const soc = await boot("ls1046a", { bare: true });
  const bus = soc.bus.inOrder("big");

  bus.write32(BMAN + 0xc04, 0x9000_0000); // FBPR_BAR
  bus.write32(BMAN + 0xc10, 19); // FBPR_AR: 1 MiB

  // Release a buffer to pool 7. The verb comes last, and its valid bit hands the entry over.
  bus.write8(CACHED + 0x1001, 7);
  bus.write32(CACHED + 0x1004, 0xa000_0000);
  bus.write8(CACHED + 0x1000, VALID | 0x21);

  // But after reset a portal goes by its producer index, and `why` says so.
  soc.advance(1000);
  const [cause] = soc.why().causes;
  assert.equal(cause.id, "dpaa/command-not-handed-over");
  console.log(`${cause.message}: ${cause.fix}`);
  bus.write32(INHIBITED + 0x3300, 2); // CFG
  soc.advance(1000);

  // Acquire it. A command whose valid bit is 1 is answered in the second response register.
  bus.write8(CACHED + 1, 7);
  bus.write8(CACHED, VALID | 0x11);
  assert.equal(soc.wait(soc.until(() => bus.read8(CACHED + 0x140))), VALID | 0x11);
  assert.equal(bus.read32(CACHED + 0x144), 0xa000_0000);
  console.log(`pool 7 gave ${hex(bus.read32(CACHED + 0x144))} back`);
}
