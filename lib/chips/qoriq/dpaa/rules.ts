// The rules that BMan and QMan share: those of rings, valid bits and private memory.
import { rule } from "../../../engine/diagnostics/findings.ts";
import { formatSize, hex } from "../../../engine/support/format.ts";

/** A slot of a ring, or the command register, by name and address. */
interface Slot {
  readonly slot: string;
  readonly address: number;
}

const at = ({ slot, address }: Slot): string => `${slot} at ${hex(address)}`;

export const rules = {
  wrongValidBit: rule<Slot & { verb: number; expected: number }>({
    id: "dpaa/wrong-valid-bit",
    rule: "The valid bit of a verb flips with each command, and on each lap of a ring.",
    message: (it) =>
      `the verb ${hex(it.verb, 2)} in ${at(it)} has the wrong valid bit, and is ignored`,
    fix: ({ expected }) =>
      `bit 7 of the verb must be ${expected} here: it is 1 after reset and flips on each lap`,
    subject: ({ slot }) => slot,
  }),
  verbFirst: rule<Slot>({
    id: "dpaa/verb-before-body",
    rule: "A command is complete before its verb, or the producer index, hands it over.",
    message: (it) => `${at(it)} was changed after it was handed over; it can run half written`,
    fix: "write the rest of the line, then a barrier, then the verb",
  }),
  overrun: rule<Slot>({
    id: "dpaa/command-overrun",
    rule: "A command's place is used again only after the manager has taken the command.",
    message: (it) => `${at(it)} was used again while its command was waiting, which is lost`,
    fix: "keep to 7 entries ahead of the consumer index, and to one management command at a time",
  }),
  notHandedOver: rule<Slot & { reason: string }>({
    id: "dpaa/command-not-handed-over",
    rule: "A command is handed over in the way that the portal's CFG register selects.",
    message: (it) => `${at(it)} holds a command that the manager has not been given`,
    fix: ({ reason }) => reason,
  }),
  wrongMode: rule<{ what: string; field: string; mode: number; needed: number }>({
    id: "dpaa/wrong-mode",
    rule: "A ring is driven through the register that the portal's CFG register selects.",
    message: ({ what, field, mode }) =>
      `${what} was written, but ${field} in CFG is ${mode}; the write is ignored`,
    fix: ({ field, needed }) => `set ${field} to ${needed} first, or keep to the mode that it has`,
  }),
  wrongLayout: rule<{ offset: number }>({
    id: "dpaa/wrong-layout",
    rule: "On Arm, a portal's cache-inhibited registers start at 0x3000, a cache line apart.",
    message: ({ offset }) =>
      `this portal has nothing at ${hex(offset)}, where PowerPC has its registers`,
    fix: "use the offsets for Arm, as `regs` lists them; those of the cached indices differ too",
    subject: () => "",
  }),
  byteSwapped: rule<{ register: string; value: number }>({
    id: "dpaa/byte-swapped",
    rule: "The registers of BMan, QMan and their portals are big-endian on every CPU.",
    message: ({ register, value }) =>
      `${register} got ${hex(value, 8)}, which makes sense only with its bytes reversed`,
    fix: "access every register and ring entry as big-endian, as iowrite32be and cpu_to_be32 do",
    subject: ({ register }) => register,
  }),
  notWritable: rule<{ what: string }>({
    id: "dpaa/hardware-owned",
    rule: "Software does not write the lines of a portal that the manager fills.",
    message: ({ what }) => `${what} belongs to the manager; the write is dropped`,
    fix: "do not clear entries or responses: the valid bit tells new from old",
  }),
  inhibited: rule<{ causes: string; register: number }>({
    id: "dpaa/interrupt-inhibited",
    rule: "A portal interrupts only while its inhibit register is 0.",
    message: ({ causes }) => `${causes} is pending and enabled, but the interrupt is inhibited`,
    fix: ({ register }) => `write 0 to IIR at ${hex(register)} once the portal is set up`,
    subject: ({ register }) => register,
  }),
  clockStopped: rule<{ portal: string; cause: string }>({
    id: "dpaa/clock-stopped",
    rule: "A portal is used only while its manager's clock runs.",
    message: ({ portal, cause }) => `${portal} has work, but ${cause}`,
    fix: "let its clock run again, or let the portal finish before stopping it",
    subject: ({ portal }) => portal,
  }),
  badMemory: rule<{ title: string; address: number; size: number; problem: string }>({
    id: "dpaa/bad-private-memory",
    rule: "Private memory is RAM, of a legal size, and aligned to that size.",
    message: ({ title, address, size, problem }) =>
      `the ${title} memory of ${formatSize(size)} at ${hex(address)} ${problem}`,
    fix: "write BARE and BAR, then log2(size) - 1 to AR, for reserved RAM aligned to its size",
  }),
  memoryMoved: rule<{ title: string; address: number }>({
    id: "dpaa/private-memory-moved",
    rule: "Private memory stays where it was first put, until reset.",
    message: ({ title, address }) =>
      `the ${title} memory is in use at ${hex(address)} and cannot move or shrink; ` +
      "the write is ignored",
    fix: "write AR last; after kexec, keep the memory that BAR names and clean up instead",
  }),
  noMemory: rule<{ title: string; user: string }>({
    id: "dpaa/no-private-memory",
    rule: "A manager is given its private memory before its portals are used.",
    message: ({ title, user }) => `${user} needs the ${title} memory, which is not set up`,
    fix: ({ title }) =>
      `write ${title}_BARE, ${title}_BAR and ${title}_AR first` +
      (title === "PFDR" ? ", then run the command 0x01 of MCR" : ""),
    subject: ({ title }) => title,
  }),
  memoryOverwritten: rule<{ title: string; address: number }>({
    id: "dpaa/private-memory-overwritten",
    rule: "Nothing but the manager writes to its private memory.",
    message: ({ title, address }) =>
      `the ${title} record at ${hex(address)} is not what was stored there; its contents are lost`,
    fix: "reserve the memory, keep it apart from the other private memories, and do not clear it",
    subject: ({ title }) => title,
  }),
  memoryFull: rule<{ title: string; ring: string; waiting: number; used: number }>({
    id: "dpaa/private-memory-full",
    rule: "A manager takes commands only while its private memory has free records.",
    message: ({ title, ring, waiting, used }) =>
      `${ring} has stopped with ${waiting} waiting: the ${title} memory is out of records ` +
      `(${used} in use)`,
    fix: "take out what has piled up, or set up a larger memory",
    subject: ({ ring }) => ring,
  }),
};
