import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import { carriers, control, protocols, type SerialKind } from "./layout.ts";
import type { CrciBits } from "./tree.ts";

export const rules = {
  withoutCount: rule({
    id: "gsbi/uart-without-count",
    rule: "A driver writes the number of characters to NCF_TX before it writes them to TF.",
    message: () => "TF is written, but the count in NCF_TX is unset or used up; nothing is sent",
    fix: "write the number of characters to NCF_TX first, " +
      "then one word to TF for every four characters",
  }),
  notSelected: rule<{ child: string; kind: SerialKind; protocol: string }>({
    id: "gsbi/child-not-selected",
    rule: "A GSBI's child is used only under a protocol that includes it.",
    message: ({ protocol, child }) =>
      `the GSBI's protocol is ${protocol}, which excludes ${child}; ` +
      "reads give 0 and writes are dropped",
    fix: ({ kind }) => {
      const [name] = carriers[kind];
      return `first write ${
        hex(control.protocol.put(protocols[name]))
      } (${name}) to the GSBI's CTRL`;
    },
  }),
  badProtocol: rule<{ value: number }>({
    id: "gsbi/bad-protocol",
    rule: "CTRL holds a protocol from 0 to 6 in bits 6:4.",
    message: ({ value }) => `${hex(value)} in CTRL selects no protocol, so no child is reachable`,
    fix: "shift the protocol's number left by 4",
  }),
  switchedWhileBusy: rule<{ child: string }>({
    id: "gsbi/switched-while-busy",
    rule: "A GSBI's protocol is changed only after its children have finished their transfers.",
    message: ({ child }) =>
      `the protocol was changed, so ${child} loses its pins in the middle of a transfer`,
    fix: "first wait until the UART has sent all the characters counted in NCF_TX, " +
      "or put the QUP in its reset state",
  }),
  misrouted: rule<{ child: string; kind: SerialKind; bits: readonly CrciBits[] }>({
    id: "gsbi/crci-misrouted",
    rule: "Before a child uses DMA, the TCSR routes its requests to the ADM.",
    message: ({ child }) => `the DMA requests of ${child} do not reach the ADM`,
    fix: ({ kind, bits }) => {
      if (bits.length === 0) return "this GSBI has no CRCI in the TCSR: use the FIFO";
      const places = bits.map(({ mask, address }) => `${hex(mask)} at ${hex(address)}`).join(", ");
      return kind === "uart" ? `set ${places}` : `clear ${places}, and bit 0 of the GSBI's CTRL`;
    },
  }),
};
