import { rule } from "../../../../engine/diagnostics/findings.ts";
import { hex } from "../../../../engine/support/format.ts";

interface Channel {
  readonly pdsp: string;
  readonly channel: number;
}

interface Interrupt {
  readonly interrupt: number;
  readonly count: number;
  readonly eoi: number;
  readonly vector: number;
}

const channelOf = ({ pdsp, channel }: Channel): string => `channel ${channel} of ${pdsp}`;
const endOf = ({ count, eoi, vector }: Interrupt): string =>
  `write 1 to ${hex(count)}, and then ${vector} to ${hex(eoi)}`;

export const rules = {
  commandWhileBusy: rule<{ pdsp: string; offset: number; command: number; address: number }>({
    id: "pdsp/command-while-busy",
    rule: "A driver waits until the command byte is 0, then writes the parameters, " +
      "and the command word last.",
    message: ({ offset, pdsp, command }) =>
      `the word at +${hex(offset)} of ${pdsp}'s command buffer was written while the command ` +
      `byte (${hex(command)}) was not yet clear: the firmware will run a mixture of the old ` +
      "and the new command",
    fix: ({ address }) =>
      `poll ${hex(address)} until its command byte is 0, write the parameters, ` +
      "and write the command word at that address last",
    subject: ({ pdsp }) => pdsp,
  }),
  badStart: rule<{ pdsp: string; problem: string }>({
    id: "pdsp/bad-start",
    rule: "A PDSP is stopped, loaded, reset to address 0 and enabled, in that order.",
    message: ({ pdsp, problem }) => `${pdsp} was enabled ${problem}: the PDSP will never answer`,
    fix: "clear ENABLE, write the image, write CONTROL with bits 31:16 and 0 clear, set ENABLE",
  }),
  loadWhileRunning: rule<{ pdsp: string }>({
    id: "pdsp/load-while-running",
    rule: "A PDSP's instruction RAM is written only while it is stopped.",
    message: ({ pdsp }) =>
      `${pdsp}'s instruction RAM was written while the PDSP was running: the write is lost`,
    fix: "clear ENABLE (bit 1 of CONTROL), and wait until RUNNING (bit 15) is clear",
  }),
  notRunning: rule<{ pdsp: string; state: string; work: string }>({
    id: "pdsp/not-running",
    rule: "A PDSP is running its firmware when it is given work.",
    message: ({ pdsp, state, work }) => `${work} for ${pdsp}, which is ${state}`,
    fix: ({ state }) =>
      state === "stalled"
        ? "end the injected stall with `fault clear`"
        : "load a firmware, reset the PDSP and enable it",
  }),
  refused: rule<{ pdsp: string; command: number; code: number; meaning: string }>({
    id: "pdsp/command-refused",
    rule: "A command is one that the PDSP's firmware accepts.",
    message: ({ pdsp, command, code, meaning }) =>
      `${pdsp} refused the command ${hex(command, 8)} with the code ${code}: ${meaning}`,
    fix: "check the return code of every command, and which firmware the PDSP runs",
  }),
  badList: rule<Channel & { list: number; size: number }>({
    id: "acc/bad-list",
    rule:
      "An accumulator channel's list lies in RAM, with room for both its ping and its pong page.",
    message: (it) =>
      `the list of ${channelOf(it)}, ${it.size} bytes at ${hex(it.list)}, is not memory`,
    fix: "give the DMA address of a buffer of 2 * entries * entry size bytes",
  }),
  emptyMask: rule<Channel>({
    id: "acc/empty-mask",
    rule: "A multi-queue channel has a queue in its mask.",
    message: (it) => `${channelOf(it)} is multi-queue with a mask of 0, and so watches no queue`,
    fix: "set a bit for each queue in word 1 of the command; in C, 1 << 32 is undefined",
  }),
  threshold: rule<Channel & { queue: number; word: number }>({
    id: "acc/wrong-threshold",
    rule: "An accumulated queue has the threshold 0x81, " +
      "because the firmware watches the queue's status bit.",
    message: (it) =>
      `${channelOf(it)} does not see the descriptors on queue ${it.queue}, ` +
      `whose threshold is ${hex(it.word)}`,
    fix: "write 0x81 to the queue's threshold register, the last of its four in the peek region",
  }),
  neverFills: rule<Channel & { held: number; room: number }>({
    id: "acc/list-not-full",
    rule: "A channel without pacing gets enough descriptors to fill its list.",
    message: (it) =>
      `${channelOf(it)} holds ${it.held} of ${it.room} descriptors, ` +
      "and without pacing only a full list interrupts",
    fix: "choose a pacing mode and a delay, or a list of 2 entries",
    subject: channelOf,
  }),
  notAcknowledged: rule<Channel & Interrupt & { held: number }>({
    id: "acc/not-acknowledged",
    rule: "The host acknowledges each list, which frees its page.",
    message: (it) =>
      `${channelOf(it)} has ${it.held} more in its next list, ` +
      "but the host never acknowledged the previous list",
    fix: (it) => `read the list, ${endOf(it)}`,
    subject: channelOf,
  }),
  missingEoi: rule<Interrupt>({
    id: "acc/missing-eoi",
    rule: "Each interrupt is ended with its vector in the EOI register.",
    message: ({ interrupt }) =>
      `interrupt ${interrupt} is held back: the previous interrupt was acknowledged, ` +
      "but its EOI was never written",
    fix: ({ eoi, vector }) =>
      `write ${vector} to ${hex(eoi)}: a channel's vector is its number + 2`,
  }),
  eoiBeforeAcknowledge: rule<Interrupt>({
    id: "acc/eoi-before-acknowledge",
    rule: "The host decrements an interrupt's count register before it writes the EOI.",
    message: ({ interrupt }) =>
      `the EOI of interrupt ${interrupt} was written before its count was decremented: ` +
      "the interrupt fires again for the same list",
    fix: endOf,
  }),
};
