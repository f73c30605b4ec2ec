// A BPMP client that knows only the hardware, as a boot loader would be written.
import assert from "node:assert/strict";
import { hex, type Soc } from "socsh";

export const board = "tegra186";
export const bare = true;

const HSP = 0x03c0_0000;
const TX = 0x3004_e000;
const RX = 0x3004_f000;
const TX_COUNT = 0x00;
const STATE = 0x04;
const RX_COUNT = 0x40;
const FRAME = 0x80;
const ESTABLISHED = 0;
const SYNC = 1;
const ACK = 2;

export default function (soc: Soc): void {
  const { bus } = soc;
  const poll = (what: string, look: () => boolean) => soc.wait(soc.until(look, { what }));

  // The doorbells come after the mailboxes and semaphores, so their place must be worked out.
  const dimensioning = bus.read32(HSP + 0x380);
  const [mailboxes, shared, arbitrated] = [0, 4, 8].map((shift) => (dimensioning >> shift) & 0xf);
  const doorbell = HSP + (1 + mailboxes / 2 + shared + arbitrated) * 0x1_0000 + 3 * 0x100;
  console.log(`the BPMP's doorbell is at ${hex(doorbell)}`);

  bus.write32(TX + STATE, SYNC);
  bus.write32(doorbell, 1);
  poll("the BPMP's ACK", () => bus.read32(RX + STATE) === ACK);
  bus.write32(TX + TX_COUNT, 0);
  bus.write32(RX + RX_COUNT, 0);
  bus.write32(TX + STATE, ESTABLISHED);
  bus.write32(doorbell, 1);

  bus.write32(TX + FRAME, 0); // MRQ_PING
  bus.write32(TX + FRAME + 4, 1); // acknowledge
  bus.write32(TX + FRAME + 8, 0xdeadbeef);
  bus.write32(TX + TX_COUNT, 1);
  bus.write32(doorbell, 1);
  poll("the reply", () => bus.read32(RX + TX_COUNT) === 1);

  const reply = bus.read32(RX + FRAME + 8);
  bus.write32(RX + RX_COUNT, 1);
  console.log(`reply ${hex(reply)}`);
  assert.equal(reply, 0xbd5b7dde);
}
