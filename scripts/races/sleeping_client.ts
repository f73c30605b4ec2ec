// What the two lost-wake-up examples share: a BPMP client that sleeps until its doorbell rings.
import type { Soc } from "socsh";

const TX = 0x3004_e000;
const RX = 0x3004_f000;
const CPU_DOORBELL = 0x3c9_0100;
const BPMP_DOORBELL = 0x3c9_0300;
const BPMP = 1 << 19;

/** Enables the doorbell, and calls `wake` from its interrupt. */
export function onReply(soc: Soc, wake: () => void): void {
  soc.bus.write32(CPU_DOORBELL + 0x4, BPMP);
  soc.interruptsCalled(176)[0].handle(() => {
    soc.bus.write32(CPU_DOORBELL + 0xc, BPMP);
    wake();
  });
}

/** Sends MRQ_PING on channel 0, and asks for a doorbell with the reply. */
export function sendPing({ bus }: Soc, challenge: number): void {
  [0, 0b11, challenge].forEach((word, i) => bus.write32(TX + 0x80 + 4 * i, word));
  bus.write32(TX, bus.read32(TX) + 1);
  bus.write32(BPMP_DOORBELL, 1);
}

export function hasReply({ bus }: Soc): boolean {
  return bus.read32(RX) !== bus.read32(RX + 0x40);
}
