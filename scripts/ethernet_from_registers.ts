// A polled driver for the FEC of an MPC885, from reset. It asks the PHY for the link, and answers
// a frame; then the cable is pulled.
import assert from "node:assert/strict";
import type { Soc } from "socsh";
import { EthernetController, ethernetFrame } from "socsh/qoriq";

export const board = "mpc885";
export const bare = true;

const FEC = 0xff00_0e00;
const ECNTRL = FEC + 0x40;
const I_EVENT = FEC + 0x44;
const R_DES_ACTIVE = FEC + 0x50;
const X_DES_ACTIVE = FEC + 0x54;
const MII_DATA = FEC + 0x80;
const TXF = 0x0800_0000;
const RXF = 0x0200_0000;
const MII = 0x0080_0000;
/** Each ring is one descriptor. */
const RX_BD = 0x1000;
const TX_BD = 0x1010;
const BUFFER = 0x2000;
const BMSR = 1;
const LINK_UP = 0x0004;

export default function (soc: Soc): void {
  const { bus } = soc;
  const line = soc.model(EthernetController, "fec1");
  const awaitEvent = (event: number): void => {
    soc.wait(soc.until(() => bus.read32(I_EVENT) & event));
    bus.write32(I_EVENT, event);
  };
  const hasLink = (): boolean => {
    bus.write32(MII_DATA, 0x6002_0000 | BMSR << 18);
    awaitEvent(MII);
    return (bus.read32(MII_DATA) & LINK_UP) !== 0;
  };

  bus.write32(FEC + 0x84, 20); // MII_SPEED
  assert.ok(hasLink());
  bus.write32(FEC + 0x00, 0x0200_0000); // The address is 02:00:00:00:00:01.
  bus.write32(FEC + 0x04, 0x0001_0000);
  bus.write32(FEC + 0x10, RX_BD);
  bus.write32(FEC + 0x14, TX_BD);
  bus.write32(FEC + 0x18, 1536); // R_BUFF_SIZE
  bus.write32(FEC + 0x144, 0x4); // R_CNTRL: MII
  bus.write32(FEC + 0x148, 1518); // The longest frame
  bus.write32(FEC + 0x184, 0x4); // X_CNTRL: full duplex
  bus.write32(RX_BD + 4, BUFFER);
  bus.write16(RX_BD, 0xa000); // EMPTY, WRAP
  bus.write32(ECNTRL, 0x6);
  bus.write32(R_DES_ACTIVE, 1 << 24);

  line.inject(ethernetFrame("ping", { to: "02:00:00:00:00:01" }));
  awaitEvent(RXF);
  // The answer is the same frame, with its two addresses swapped and without its CRC.
  const addresses = bus.readBytes(BUFFER, 12);
  bus.writeBytes(BUFFER, Uint8Array.of(...addresses.subarray(6), ...addresses.subarray(0, 6)));
  bus.write32(TX_BD + 4, BUFFER);
  bus.write16(TX_BD + 2, bus.read16(RX_BD + 2) - 4);
  bus.write16(TX_BD, 0xac00); // READY, WRAP, LAST, TC
  bus.write32(X_DES_ACTIVE, 1 << 24);
  awaitEvent(TXF);

  const [answer] = line.takeOutput();
  const expected = ethernetFrame("ping", { to: "02:00:00:00:00:fe", from: "02:00:00:00:00:01" });
  assert.deepEqual(answer.subarray(0, expected.length), expected);
  line.phy.unplug();
  assert.ok(!hasLink());
  console.log(`an answer of ${answer.length} bytes went out before the cable was pulled`);
}
