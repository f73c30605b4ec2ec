import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  notStarted: rule<{ channel: string; command: number }>({
    id: "usb/not-started",
    rule: "After making a TxBD READY, " +
      "the driver writes STR to USCOM so that the controller fetches it.",
    message: ({ channel }) => `${channel} has a READY descriptor, but was never told to fetch it`,
    fix: ({ command }) => `write ${hex(command)} to USCOM after setting READY`,
  }),
  badPacket: rule<{ channel: string; reason: string; remedy: string }>({
    id: "usb/bad-packet",
    rule: "A data packet leaves with a PID before it and its CRC behind it.",
    message: ({ channel, reason }) =>
      `${channel} sent a packet that no receiver will accept: ${reason}`,
    fix: ({ remedy }) => remedy,
  }),
  noParameters: rule<{ channel: string; reason: string }>({
    id: "usb/no-parameters",
    rule: "An endpoint that is in use has 32 bytes of parameters in MURAM, aligned to 32.",
    message: ({ channel, reason }) => `${channel} cannot work: ${reason}`,
    fix: "point the endpoint's EPPTR at its parameter block, and set RBASE, TBASE, " +
      "RBPTR and TBPTR in that block",
  }),
  badToken: rule<{ word: number }>({
    id: "usb/bad-token",
    rule: "A transaction's descriptor names SETUP, OUT or IN.",
    message: ({ word }) => `the token word ${hex(word, 4)} of a transaction names no token`,
    fix: "set the word's top bits to 0 for SETUP, 0x4000 for OUT or 0x8000 for IN",
  }),
};
