import { rule } from "../../../engine/diagnostics/findings.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Direction } from "./layout/engine.ts";

/** One direction of a channel, which is called something like `SMC1` or `SCC4 channel 2`. */
interface Side {
  readonly channel: string;
  readonly direction: Direction;
}

const letter = ({ direction }: Side): string => direction === "tx" ? "T" : "R";
const ring = (side: Side): string => `the ${letter(side)}xBD ring of ${side.channel}`;
const owned = ({ direction }: Side): string => direction === "tx" ? "READY" : "EMPTY";

export const CLOCK_REMEDY =
  "turn the clock back on, or wait for the last descriptor before stopping the clock";

const commands = {
  commandWhileBusy: rule<{ lost: number }>({
    id: "quicc/command-while-busy",
    rule: "The command register is written only while FLG is clear.",
    message: ({ lost }) => `the command ${hex(lost)} was overwritten before it ran, and is lost`,
    fix: "after each command, wait until the processor has cleared FLG",
  }),
  commandWithoutFlag: rule<{ command: number; flag: number }>({
    id: "quicc/command-without-flag",
    rule: "A command is written with FLG set.",
    message: ({ command }) => `the command ${hex(command)} lacks FLG, and is never run`,
    fix: ({ flag }) => `set FLG (${hex(flag)}) in the same write as the command`,
  }),
  badCommand: rule<{ command: number; reason: string }>({
    id: "quicc/bad-command",
    rule: "A command names a channel, and an operation that its protocol has.",
    message: ({ command, reason }) => `the command ${hex(command)} does nothing: ${reason}`,
    fix: "check the opcode and the channel; on a CPM, `fsl,cpm-command` selects the channel",
  }),
  notModelled: rule<{ what: string }>({
    id: "quicc/not-modelled",
    rule: "A driver uses only the protocols and features that socsh models.",
    message: ({ what }) => `socsh does not model ${what}`,
    fix: "check the mode bits and the channel number",
  }),
  eventLost: rule<{ channel: string; register: string; value: number }>({
    id: "quicc/event-lost",
    rule: "A driver clears only the events that it goes on to handle.",
    message: ({ channel, register, value }) =>
      `${channel} holds received data whose event is gone: ${register} was read, ` +
      `and ${hex(value)} was written back`,
    fix: "a 1 clears an event, so write just the bits that you handle, and never use |=",
    subject: ({ channel }) => channel,
  }),
  eventNotCleared: rule<{ channel: string; register: string; events: number }>({
    id: "quicc/event-not-cleared",
    rule: "An event is cleared by writing 1 to its bit.",
    message: ({ channel, register, events }) =>
      `${register} of ${channel} was read and then written with 0, which leaves ${hex(events)} set`,
    fix: "clear an event by writing 1 to its bit, and never use &= ~",
    subject: ({ channel }) => channel,
  }),
  interruptMasked: rule<{ source: string; reason: string }>({
    id: "quicc/interrupt-masked",
    rule: "An interrupt that a channel enables is also unmasked in every interrupt controller on " +
      "the way to the CPU.",
    message: ({ source, reason }) => `${source} asks for an interrupt, but ${reason}`,
    fix: "unmask the interrupt in that controller, or clear the channel's mask register and poll",
  }),
};

const descriptors = {
  badRing: rule<Side & { base: number; isExternal?: boolean; reason: string }>({
    id: "quicc/bad-ring",
    rule: "A ring of descriptors starts at a multiple of 8, lies in memory, and ends with WRAP.",
    message: (it) => `${ring(it)} at ${it.isExternal ? "" : "offset "}${hex(it.base)} ${it.reason}`,
    fix: (it) =>
      `before enabling the channel, set ${letter(it)}BASE, and set WRAP in the last descriptor`,
  }),
  ringsOverlap: rule<Side & { other: string }>({
    id: "quicc/rings-overlap",
    rule: "No two enabled rings share a descriptor.",
    message: (it) => `${ring(it)} runs into ${it.other}`,
    fix: "give each ring memory of its own, and set WRAP (0x2000) in its last descriptor",
  }),
  notInitialised: rule<Side & { base: number; pointer: number }>({
    id: "quicc/ring-not-initialised",
    rule: "A channel's pointer is set to its ring before the channel is enabled.",
    message: (it) =>
      `${letter(it)}BPTR is ${hex(it.pointer)}, outside ${ring(it)} at ${hex(it.base)}`,
    fix: "after setting RBASE and TBASE, issue INIT RX AND TX PARAMETERS, or set the pointers",
  }),
  outOfOrder: rule<Side & { current: number; waiting: number }>({
    id: "quicc/descriptor-out-of-order",
    rule: "Descriptors are handed over in the ring's order.",
    message: (it) =>
      `descriptor ${it.waiting} in ${ring(it)} is ${owned(it)}, ` +
      `but the processor waits at descriptor ${it.current}`,
    fix: "use the descriptors in ring order, and return to the first only after the one with WRAP",
  }),
  notOwned: rule<Side & { index: number }>({
    id: "quicc/descriptor-not-owned",
    rule: "A descriptor is not written while READY or EMPTY gives it to the processor.",
    message: (it) => `descriptor ${it.index} in ${ring(it)} was written while ${owned(it)}`,
    fix: (it) =>
      `wait until ${owned(it)} is clear, fill in the length and the buffer, ` +
      `and set ${owned(it)} last`,
    subject: ring,
  }),
  badBuffer: rule<Side & { buffer: number; length: number }>({
    id: "quicc/bad-buffer",
    rule: "A descriptor's buffer lies in memory.",
    message: (it) =>
      `${ring(it)} points at ${hex(it.buffer)}, where there are no ${it.length} bytes of memory: ` +
      "the serial DMA flags a bus error, and the descriptor stays as it is",
    fix: "give the buffer's physical address, big-endian, and not its offset in MURAM",
  }),
  noBufferLength: rule<{ channel: string }>({
    id: "quicc/no-buffer-length",
    rule: "A receiver is told the size of its buffers.",
    message: ({ channel }) => `MRBLR of ${channel} is 0, so a buffer is never full, and overflows`,
    fix: "set MRBLR to the size of the receive buffers",
  }),
  receiverBusy: rule<{ channel: string }>({
    id: "quicc/receiver-busy",
    rule: "A receiver always has an EMPTY descriptor.",
    message: ({ channel }) => `${channel} lost data, since its next RxBD was not EMPTY (BSY)`,
    fix: "set EMPTY again in each descriptor that you have read, or use more or larger buffers",
  }),
  underrun: rule<{ channel: string }>({
    id: "quicc/underrun",
    rule: "All descriptors of a frame are READY by the time they are needed.",
    message: ({ channel }) =>
      `${channel} broke off a frame: a TxBD lacked LAST, and the next one was not READY`,
    fix: "set LAST (0x0800) in a frame's final descriptor, " +
      "and set READY in the frame's first descriptor only after the others are READY",
  }),
  initInMidBuffer: rule<Side>({
    id: "quicc/init-in-mid-buffer",
    rule: "Parameters are initialised only while that direction is disabled or idle.",
    message: (it) => `${ring(it)} was initialised in the middle of a buffer, whose data are lost`,
    fix: "stop the channel and disable it first",
  }),
  transmitterStuck: rule<{ channel: string; reason: string; remedy: string }>({
    id: "quicc/transmitter-stuck",
    rule: "A transmitter with a READY descriptor is enabled, clocked and not stopped.",
    message: ({ channel, reason }) => `${channel} has data to send, but ${reason}`,
    fix: ({ remedy }) => remedy,
  }),
};

const protocols = {
  rateMismatch: rule<{ channel: string; sent: number; expected: number }>({
    id: "quicc/rate-mismatch",
    rule: "A UART's receiver runs within a few per cent of the sender's rate.",
    message: ({ channel, sent, expected }) =>
      `${channel} receives at ${Math.round(expected)} baud what is sent at ${Math.round(sent)}: ` +
      (expected ? "framing errors" : "it has no clock"),
    fix: "check the receiver's clock route and baud rate generator, and that RDCR matches TDCR",
  }),
  bufferNeverCloses: rule<{ channel: string; count: number }>({
    id: "quicc/buffer-never-closes",
    rule: "A UART whose buffers take more than a byte has an idle time-out.",
    message: ({ channel, count }) =>
      `${channel} holds ${count} received bytes in a buffer that only closes when it is full`,
    fix: "set MAX_IDL, or make MRBLR 1, or issue CLOSE RXBD",
  }),
  badSlotTable: rule<Side & { reason: string }>({
    id: "quicc/bad-slot-table",
    rule: "A QMC slot table has one entry for each slot that is routed to it, the last with WRAP.",
    message: (it) => `the ${letter(it)}x slot table of ${it.channel} ${it.reason}`,
    fix: (it) =>
      `match the table to the routes in SI RAM, and point ${letter(it)}X_S_PTR and ` +
      `${letter(it)}XPTR at it`,
  }),
  routesWithoutEnd: rule<{ tdm: string; direction: Direction }>({
    id: "quicc/routes-without-end",
    rule: "The last entry of a TDM's routes has LST set.",
    message: ({ tdm, direction }) => `the ${direction} routes of ${tdm} in SI RAM have no end`,
    fix: "set LST in the last entry before enabling the TDM",
  }),
  interruptTable: rule<{ channel: string; reason: string }>({
    id: "quicc/interrupt-table",
    rule: "The QMC's interrupt table lies in memory, and the host empties it.",
    message: ({ channel, reason }) => `${channel} lost an interrupt: ${reason}`,
    fix: "set INTBASE and INTPTR, set WRAP in the last entry, " +
      "and clear V in each entry that you handle",
  }),
  crcMask: rule<{ channel: string; name: string; expected: number }>({
    id: "quicc/crc-mask",
    rule: "C_MASK16 and C_MASK32 hold the CRC residue of a good frame.",
    message: ({ channel, name }) => `${channel} flags a good frame's CRC as bad: ${name} is wrong`,
    fix: ({ name, expected }) => `set ${name} to ${hex(expected)}`,
  }),
  pinContention: rule<{ port: string; pin: number; level: number }>({
    id: "quicc/pin-contention",
    rule: "A pin that the board drives is an input, or an open drain.",
    message: ({ port, pin, level }) =>
      `pin ${pin} of ${port} drives ${level} while the board drives ${1 - level}`,
    fix: "check the direction register; pin 0 is the most significant bit",
  }),
};

export const rules = { ...commands, ...descriptors, ...protocols };
