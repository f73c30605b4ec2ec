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
    rule: "A driver writes the whole command before it submits the command with the verb or the " +
      "producer index.",
    message: (it) =>
      `${at(it)} was changed after the command was submitted; ` +
      "the hardware may run a half-written command",
    fix: "write the rest of the cache line, then execute a write barrier, then write the verb",
  }),
  overrun: rule<Slot>({
    id: "dpaa/command-overrun",
    rule:
      "A ring slot or the command register is reused only after BMan or QMan has consumed its " +
      "command.",
    message: (it) =>
      `${at(it)} was reused while its previous command was still waiting; ` +
      "the previous command is lost",
    fix: "stay at most 7 entries ahead of the consumer index, " +
      "and issue one management command at a time",
  }),
  notHandedOver: rule<Slot & { reason: string }>({
    id: "dpaa/command-not-handed-over",
    rule: "A command is submitted in the way that the portal's CFG register selects.",
    message: (it) => `${at(it)} holds a command that was never submitted to the hardware`,
    fix: ({ reason }) => reason,
  }),
  wrongMode: rule<{ what: string; field: string; mode: number; needed: number }>({
    id: "dpaa/wrong-mode",
    rule: "A ring is driven through the register that the portal's CFG register selects.",
    message: ({ what, field, mode }) =>
      `${what} was written, but ${field} in CFG is ${mode}; the write is ignored`,
    fix: ({ field, needed }) =>
      `set ${field} to ${needed} first, or drive the ring in the mode that CFG selects now`,
  }),
  wrongLayout: rule<{ offset: number }>({
    id: "dpaa/wrong-layout",
    rule: "On Arm, a portal's cache-inhibited registers start at 0x3000, a cache line apart.",
    message: ({ offset }) =>
      `this portal has nothing at ${hex(offset)}, where PowerPC has its registers`,
    fix: "use the offsets for Arm, as `regs` lists them; " +
      "the offsets of the cache-enabled index registers differ too",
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
    rule: "Software does not write the cache lines of a portal that BMan or QMan fills.",
    message: ({ what }) => `${what} is written only by the hardware; the write is dropped`,
    fix: "do not clear ring entries or responses: the valid bit tells a new one from an old one",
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
    fix: "turn the clock back on, or let the portal finish its work before stopping the clock",
    subject: ({ portal }) => portal,
  }),
  badMemory: rule<{ title: string; address: number; size: number; problem: string }>({
    id: "dpaa/bad-private-memory",
    rule: "Private memory is RAM, of a legal size, and aligned to that size.",
    message: ({ title, address, size, problem }) =>
      `the ${title} memory of ${formatSize(size)} at ${hex(address)} ${problem}`,
    fix: "reserve RAM that is aligned to its size, write its address to BARE and BAR, " +
      "then write log2(size) - 1 to AR",
  }),
  memoryMoved: rule<{ title: string; address: number }>({
    id: "dpaa/private-memory-moved",
    rule: "Private memory stays where it was first put, until reset.",
    message: ({ title, address }) =>
      `the ${title} memory is in use at ${hex(address)} and cannot move or shrink; ` +
      "the write is ignored",
    fix: "write AR last; after kexec, keep the memory that BAR points to, " +
      "and clean up its contents instead of moving it",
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
    rule: "Only BMan or QMan writes to its own private memory.",
    message: ({ title, address }) =>
      `the ${title} record at ${hex(address)} was overwritten after the hardware stored it; ` +
      "its contents are lost",
    fix: "reserve the memory, keep it apart from the other private memories, and do not clear it",
    subject: ({ title }) => title,
  }),
  memoryFull: rule<{ title: string; ring: string; waiting: number; used: number }>({
    id: "dpaa/private-memory-full",
    rule: "A manager takes commands only while its private memory has free records.",
    message: ({ title, ring, waiting, used }) =>
      `${ring} has stopped with ${waiting} waiting: the ${title} memory is out of records ` +
      `(${used} in use)`,
    fix: "dequeue the frames or acquire the buffers that have piled up, " +
      "or set up a larger private memory",
    subject: ({ ring }) => ring,
  }),
};
