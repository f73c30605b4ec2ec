import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

const duplex = (full: boolean): string => full ? "full" : "half";

const frames = {
  emptyBuffer: rule<{ channel: string }>({
    id: "ethernet/empty-buffer",
    rule: "A transmit descriptor has its length before it is READY.",
    message: ({ channel }) => `${channel} found a TxBD that was READY with a length of 0`,
    fix: "write the buffer and the length first, and set READY last",
  }),
  badFrame: rule<{ channel: string; reason: string; remedy: string }>({
    id: "ethernet/bad-frame",
    rule: "A frame leaves with at least 64 bytes, the last four being its CRC.",
    message: ({ channel, reason }) =>
      `${channel} sent a frame that no receiver will accept: ${reason}`,
    fix: ({ remedy }) => remedy,
  }),
  receiverStuck: rule<{ channel: string; reason: string; remedy: string }>({
    id: "ethernet/receiver-stuck",
    rule: "Nothing else blocks a receiver that is enabled and has an EMPTY descriptor.",
    message: ({ channel, reason }) => `${channel} lost a frame, since ${reason}`,
    fix: ({ remedy }) => remedy,
  }),
  duplexMismatch: rule<{ channel: string; full: boolean; bit: string }>({
    id: "ethernet/duplex-mismatch",
    rule: "A controller runs at the duplex of its link.",
    message: ({ channel, full }) =>
      `${channel} sends at ${duplex(full)} duplex on a link at ${duplex(!full)} duplex, ` +
      "which loses frames under load",
    fix: ({ bit, full }) =>
      `read the link's mode from the PHY, and ${full ? "clear" : "set"} ${bit}`,
  }),
  badParameter: rule<{ channel: string; name: string; value: number; wanted: string }>({
    id: "ethernet/bad-parameter",
    rule: "A controller's parameters are set before it is initialised and enabled.",
    message: ({ channel, name, value }) => `${name} of ${channel} is ${hex(value)}`,
    fix: ({ name, wanted }) => `${name} must be ${wanted}`,
  }),
  notInitialised: rule<{ channel: string }>({
    id: "ethernet/not-initialised",
    rule: "A UCC is given its parameters before it is enabled.",
    message: ({ channel }) =>
      `${channel} was enabled before INIT RX AND TX PARAMETERS, and stays idle`,
    fix: "issue INIT RX AND TX PARAMETERS to the UCC's fast sub-block, " +
      "with the offset of the init parameter block in CECDR",
  }),
  wrongLevel: rule<{ channel: string; level: number; expected: number }>({
    id: "ethernet/wrong-level",
    rule: "An FEC interrupts at the level that the tree gives it.",
    message: ({ channel, level, expected }) =>
      `IVEC sends the interrupts of ${channel} to source ${2 * level + 1} of the SIU, ` +
      `but the tree says ${expected}`,
    fix: ({ expected }) =>
      `put ${expected >> 1}, half the number in the tree, in IVEC's top 3 bits`,
  }),
};

const management = {
  badMdioFrame: rule<{ reason: string }>({
    id: "mdio/bad-frame",
    rule: "A management frame has 32 ones, 01, then 10 to read or 01 to write, and two addresses.",
    message: ({ reason }) => `the PHYs ignore a management frame: ${reason}`,
    fix: "send the preamble, then 0x6002_0000 to read or 0x5002_0000 to write, with the addresses",
  }),
  mdioBusy: rule({
    id: "mdio/busy",
    rule: "A management frame is started only after the one before has ended.",
    message: () =>
      "a management frame was started while another was under way; the earlier frame is lost",
    fix: "wait for the FEC's MII event, or until BUSY in MIIMIND is clear",
  }),
  mdioUnreachable: rule<{ reason: string; remedy: string }>({
    id: "mdio/no-clock",
    rule: "The management interface has its clock and its pins.",
    message: ({ reason }) => `management frames reach no PHY: ${reason}`,
    fix: ({ remedy }) => remedy,
  }),
};

export const rules = { ...frames, ...management };
