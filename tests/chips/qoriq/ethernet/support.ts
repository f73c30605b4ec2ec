// FCC1 of the MPC8272 at the level of its registers, with the offsets of Linux's cpm2.h.
import { EthernetController, ethernetFrame } from "socsh/qoriq";
import { bare, cpm2Command, drain, setBd } from "../quicc/support.ts";

export const FCC1 = 0xf0011300;
export const FPSMR = FCC1 + 4;
export const FCCE = FCC1 + 0x10;
export const PRAM = 0xf0008400;
const SIMR_L = 0xf0010c20;
export const RX = 0x1000;
export const TX = 0x1100;
export const RX_DATA = 0x10000;
export const TX_DATA = 0x20000;
export const STATION = "02:11:22:33:44:55";
/** FDE and LPB. */
export const FULL_DUPLEX = 0x14000000;

export const counting = (length) => Uint8Array.from({ length }, (_, i) => i);
/** A frame of `length` bytes in all. */
export const frameOf = (length, to = STATION) => ethernetFrame(counting(length - 14), { to });
export const fccCommand = (soc, opcode) => cpm2Command(soc, 0x12000300 | opcode);

/** Four descriptors each way, with buffers 0x800 apart. */
export function setUpRings(soc, rx = RX, tx = TX) {
  for (let i = 0; i < 4; i++) {
    const wrap = i === 3 ? 0x2000 : 0;
    setBd(soc, rx + 8 * i, 0x9000 | wrap, 0, RX_DATA + 0x800 * i);
    setBd(soc, tx + 8 * i, wrap, 0, TX_DATA + 0x800 * i);
  }
}

/** In the order of mac-fcc.c's restart. `change(soc)` runs before INIT RX AND TX PARAMETERS. */
export async function fcc({ change, mrblr = 1536, fpsmr = FULL_DUPLEX } = {}) {
  const soc = await bare("mpc8272");
  const { bus } = soc;
  setUpRings(soc);
  bus.write32(PRAM + 0x0c, RX);
  bus.write32(PRAM + 0x1c, TX);
  const halves = { 0x00: 0x100, 0x02: 0x120, 0x06: mrblr, 0x70: 1518, 0xa8: 64, 0xb0: 0x140 };
  const station = { 0x72: 0x5544, 0x74: 0x3322, 0x76: 0x1102 };
  for (const [at, value] of Object.entries({ ...halves, ...station })) {
    bus.write16(PRAM + Number(at), value);
  }
  bus.writeBytes(0xf0000140, new Uint8Array(32).fill(0x88));
  bus.write32(PRAM + 0x44, 0xdebb20e3);
  bus.write32(PRAM + 0x48, 0xffffffff);
  change?.(soc);
  fccCommand(soc, 0);
  bus.write16(FCC1 + 0x14, 0x1a);
  bus.write32(SIMR_L, 0x80000000);
  bus.write32(FCC1, 0xc);
  bus.write32(FPSMR, fpsmr);
  bus.write32(FCC1, 0x3c);
  return { soc, bus, mac: soc.model(EthernetController, "fcc1") };
}

/** Hands bytes to a transmit descriptor. The default is READY, PAD, INTR, LAST and TC. */
export function transmit(soc, index, bytes, status = 0xdc00, ring = TX) {
  soc.bus.writeBytes(TX_DATA + 0x800 * index, bytes);
  const wrap = index === 3 ? 0x2000 : 0;
  setBd(soc, ring + 8 * index, status | wrap, bytes.length, TX_DATA + 0x800 * index);
}

export function arrive(mac, soc, frame, options) {
  mac.inject(frame, options);
  drain(soc);
}
