import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  badPage: rule<{ owner: string; page: number; reason: string }>({
    id: "qe/bad-page",
    rule: "A page of parameters lies in MURAM, at a multiple of 64, and has one owner.",
    message: ({ owner, page, reason }) => `the page ${hex(page)} for ${owner} ${reason}`,
    fix: "allocate 256 bytes of MURAM, and write their offset to CECDR before the command",
  }),
  noPage: rule<{ channel: string }>({
    id: "qe/no-parameter-page",
    rule: "A UCC is given a page of parameters before it is enabled.",
    message: ({ channel }) => `${channel} is enabled without a page of parameters, and stays idle`,
    fix:
      "issue ASSIGN PAGE TO DEVICE first; the pages that some chips have at reset are not modelled",
  }),
  unknownSnum: rule<{ snum: number }>({
    id: "qe/unknown-snum",
    rule: "A thread's serial number is one that the tree lists.",
    message: ({ snum }) => `no thread has the SNUM ${hex(snum, 2)}; the command does nothing`,
    fix: "take the SNUM from `fsl,qe-snums`, or from the table that `fsl,qe-num-snums` selects",
  }),
  reservedBit: rule<{ channel: string }>({
    id: "qe/guemr-reserved-bit",
    rule: "The reserved bit 0x10 of GUEMR is written as 1.",
    message: ({ channel }) => `GUEMR of ${channel} was written with its bit 0x10 clear`,
    fix: "write 0x10 to GUEMR for a slow protocol, and 0x13 for a fast one",
  }),
  qmcNotScheduled: rule<{ channel: string; direction: string }>({
    id: "qe/qmc-not-scheduled",
    rule: "The threads of a UCC are started on the QMC's code before it is enabled.",
    message: ({ channel, direction }) =>
      `the ${direction} thread of ${channel} was never started on the QMC's code, and stays idle`,
    fix: "issue PUSHSCHED with 0x80 for the transmitter, and with 0x82 for the receiver",
  }),
  iramAddress: rule<{ address: number }>({
    id: "qe/iram-address",
    rule: "IADD holds a word's address in I-RAM, which starts at 0x80000.",
    message: ({ address }) =>
      `IDATA was written for ${hex(address)}, which is not a word of I-RAM; the data is lost`,
    fix: "write the offset ORed with 0x80080000 to IADD: 0x80000000 is auto-increment (AIE), " +
      "and 0x80000 is the base of I-RAM",
    subject: () => "",
  }),
  iramNoIncrement: rule<{ address: number }>({
    id: "qe/iram-no-increment",
    rule: "Without auto-increment, IADD is written before each word of microcode.",
    message: ({ address }) =>
      "IADD does not advance, " +
      `so each word of microcode overwrites the previous one at ${hex(address)}`,
    fix: "set AIE (0x80000000) in IADD",
  }),
  microcodeNotReady: rule<{ words: number }>({
    id: "qe/microcode-not-ready",
    rule: "An upload ends by setting IREADY.",
    message: ({ words }) => `I-RAM has ${words} words of microcode, which are not in use yet`,
    fix: "write 0x80000000 to IREADY after the last word",
  }),
  softUartWithoutMicrocode: rule<{ channel: string }>({
    id: "qe/soft-uart-without-microcode",
    rule: "Soft-UART mode is used only after its microcode has been uploaded.",
    message: ({ channel }) =>
      `${channel} is enabled as a Soft-UART without microcode, and stays idle`,
    fix: "upload the Soft-UART firmware first",
  }),
};
