import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";

export const rules = {
  validNotCleared: rule<{ channel: string; address: number }>({
    id: "pwrap/valid-not-cleared",
    rule: "Every read ends with a write to VLDCLR, even one that timed out.",
    message: ({ channel, address }) =>
      `${channel} still holds the data of ${hex(address, 4)}, and drops every command`,
    fix: ({ channel }) =>
      `write 1 to ${channel}_VLDCLR after taking the data from ${channel}_RDATA`,
  }),
  busy: rule<{ channel: string }>({
    id: "pwrap/command-while-busy",
    rule: "A command is written only while its channel is idle.",
    message: ({ channel }) =>
      `${channel} has not finished its last command; the new one is dropped`,
    fix: ({ channel }) =>
      `poll ${channel}_RDATA until the FSM state (bits 18:16) is 0, which means idle`,
  }),
  unexpectedClear: rule<{ channel: string }>({
    id: "pwrap/unexpected-clear",
    rule: "VLDCLR is written only when a read's data has arrived.",
    message: ({ channel }) => `${channel}_VLDCLR is written, but the channel holds no data`,
    fix: ({ channel }) =>
      `after a read command, poll ${channel}_RDATA until the FSM state (bits 18:16) is 6; ` +
      "a write command needs no VLDCLR",
  }),
  disabled: rule<{ channel: string }>({
    id: "pwrap/channel-disabled",
    rule: "A channel is enabled before it is given a command.",
    message: ({ channel }) => `${channel} is disabled; the command is dropped`,
    fix: ({ channel }) => `write 1 to ${channel}_EN`,
  }),
  blocked: rule<{ channel: string; obstacle: string }>({
    id: "pwrap/no-path",
    rule: "A command needs WRAP_EN, its channel's bit in the arbiter, and MUX_SEL at 0.",
    message: ({ channel, obstacle }) => `the command of ${channel} cannot go out: ${obstacle}`,
    fix: "set WRAP_EN and the channel's bit of HIPRIO_ARB_EN, and clear MUX_SEL",
  }),
  stalled: rule<{ address: number }>({
    id: "pwrap/stalled",
    rule: "An injected stall of the link to the PMIC is cleared again.",
    message: ({ address }) =>
      "an injected fault stalls the link, " +
      `so the frame for ${hex(address, 4)} does not reach the PMIC`,
    fix: "end the stall with `fault clear`; `fault list` shows the injected faults",
  }),
  beforeInit: rule<{ channel: string }>({
    id: "pwrap/before-init-done",
    rule: "Until INIT_DONE is set, only WACS2 is used, to set the link up.",
    message: ({ channel }) => `${channel} is used before INIT_DONE is set`,
    fix: ({ channel }) => `wait for INIT_DONE (bit 21 of ${channel}_RDATA)`,
  }),
  earlyInitDone: rule<{ channel: string; problem: string }>({
    id: "pwrap/init-done-too-early",
    rule: "INIT_DONE is set last: other software takes it to mean that the channel works.",
    message: ({ channel, problem }) => `INIT_DONE is set for ${channel}, but ${problem}`,
    fix: "finish the set-up, and pass the read test, before setting INIT_DONE",
  }),
  mismatch: rule<{ problem: string }>({
    id: "pwrap/link-mismatch",
    rule: "The wrapper and the PMIC agree on dual I/O and on the cipher whenever a frame is sent.",
    message: ({ problem }) => `a frame is lost: ${problem}`,
    fix: "switch the PMIC first, wait for idle and SYNC_IDLE, then switch the wrapper; after a " +
      "reset of the wrapper, reset the PMIC's end in manual mode",
  }),
  sampling: rule<{ delay: number }>({
    id: "pwrap/bad-input-delay",
    rule: "SIDLY is left at a value with which the read test passes.",
    message: ({ delay }) => `with SIDLY at ${delay}, data from the PMIC is sampled one bit late`,
    fix: "read DEW_READ_TEST with each value of SIDLY, and keep a value that gives 0x5aa5",
  }),
  readOnly: rule<{ address: number }>({
    id: "pwrap/read-only",
    rule: "A read-only register of the PMIC is not written.",
    message: ({ address }) => `the PMIC's register ${hex(address, 4)} is read-only`,
    fix: "check the address: bits 30:16 of a command hold the register's address divided by 2",
  }),
  manualMode: rule<void>({
    id: "pwrap/not-in-manual-mode",
    rule: "A manual command needs MUX_SEL at 1.",
    message: () => "MAN_CMD is written while MUX_SEL is 0 (wrapper mode); the command is dropped",
    fix: "write 1 to MUX_SEL first, and 0 when the manual commands are done",
  }),
  manualNotModelled: rule<{ word: number }>({
    id: "pwrap/manual-not-modelled",
    rule: "Of manual mode, only the pattern that resets the PMIC's end of the link is modelled.",
    message: ({ word }) => `the manual command ${hex(word)} is not modelled; it is dropped`,
    fix: "reach the PMIC's registers through WACS2",
  }),
  signature: rule<{ problem: string }>({
    id: "pwrap/bad-signature",
    rule: "While status updates run, the PMIC's signature is what the wrapper expects.",
    message: ({ problem }) => `the signature check fails: ${problem}`,
    fix: "set DEW_CRC_EN and CRC_EN together, or make SIG_VALUE match the register at SIG_ADR",
  }),
  inReset: rule<{ part: string }>({
    id: "pwrap/in-reset",
    rule: "The wrapper is released from reset before its registers are used.",
    message: ({ part }) => `${part} is held in reset; reads give 0 and writes are dropped`,
    fix: "clear the block's bit in the reset controller that the `resets` property names",
  }),
};
