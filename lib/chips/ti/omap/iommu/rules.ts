import { rule } from "../../../../engine/diagnostics/findings.ts";
import { formatSize, formatTime, hex } from "../../../../engine/support/format.ts";
import { faultWords, type IommuFaultKind } from "./layout.ts";

export interface FaultDetails {
  readonly master: string;
  readonly verb: "read" | "write";
  readonly address: number;
  readonly kind: IommuFaultKind;
  /** The table walk, or what the TLB lacks or has twice. */
  readonly cause: string;
}

/** An access through a TLB entry that disagrees with the tables. */
export interface StaleUse {
  readonly index: number;
  readonly address: number;
  readonly physical: number;
  readonly walk: string;
  /** When the entry was flushed, if that was shortly before the tables changed. */
  readonly flushedAt: number | undefined;
}

const fault = ({ master, verb, address, kind, cause }: FaultDetails): string =>
  `${master}'s ${verb} at ${hex(address)} is a ${faultWords[kind]}: ${cause}`;

const remedies: Readonly<Record<IommuFaultKind, string>> = {
  tlbMiss: "load a TLB entry for the address, or set TWL_ENABLE in CNTL",
  translationFault: "map the address, or correct the pointer",
  emuMiss: "map the address",
  tableWalkFault: "put physical addresses of RAM in TTB and in the table descriptors",
  multiHitFault: "flush an address from the TLB before loading or mapping it again",
};

export const rules = {
  busError: rule<FaultDetails>({
    id: "iommu/bus-error",
    rule: "A master behind an MMU touches only addresses that translate.",
    message: (details) => `${fault(details)}; ${details.master} gets a bus error`,
    fix: ({ kind }) => remedies[kind],
    subject: ({ address }) => address,
  }),
  stalled: rule<FaultDetails & { errorBack: number | undefined }>({
    id: "iommu/stalled",
    rule: "Without bus-error-back, " +
      "a fault stalls the master until software fixes the cause and clears the fault.",
    message: (details) => `${fault(details)}; ${details.master} is stalled`,
    fix: ({ kind, errorBack }) =>
      `${remedies[kind]}, then write the fault's bit to IRQSTATUS` +
      (errorBack === undefined
        ? ""
        : `; with bus-error-back (bit 0 of GP_REG at ${hex(errorBack)}, ti,iommu-bus-err-back in ` +
          "the tree) the core would take an exception instead"),
    subject: ({ address }) => address,
  }),
  accessWhileStalled: rule<{ master: string; address: number; held: number }>({
    id: "iommu/access-while-stalled",
    rule: "A master that a fault has stalled makes no further access.",
    message: ({ master, address, held }) =>
      `${master} is stalled at ${hex(held)}, so its access at ${hex(address)} does not happen`,
    fix: "fix the cause of the fault and clear its bit in IRQSTATUS, or reset the master",
    subject: ({ held }) => held,
  }),
  clockOff: rule<{ master: string; clkctrl: number }>({
    id: "iommu/clock-off",
    rule: "A core and its MMU share a clock, which is on for as long as the core is to run.",
    message: ({ master }) =>
      `the clock of ${master} and its MMU is off, so the access does not happen`,
    fix: ({ clkctrl }) => `set MODULEMODE (bits 1:0) at ${hex(clkctrl)} to 1`,
  }),
  staleEntry: rule<StaleUse>({
    id: "iommu/stale-entry",
    rule: "A change to the tables is followed by a flush of the TLB.",
    message: ({ index, address, physical, walk, flushedAt }) =>
      `TLB entry ${index} still translates ${hex(address)} to ${hex(physical)}, ` +
      `but the tables have changed: ${walk}` +
      (flushedAt === undefined
        ? ""
        : `; the flush at ${
          formatTime(flushedAt)
        } came too early, before the change, and the entry was filled again`),
    fix: ({ flushedAt }) =>
      flushedAt === undefined
        ? "after changing a descriptor or TTB, write its address to CAM and 1 to FLUSH_ENTRY, " +
          "or 1 to GFLUSH"
        : "change the descriptor first and flush after it: until then, any access refills the TLB",
    subject: ({ index, physical }) => `${index} ${physical >>> 12}`,
  }),
  bypassed: rule<{ master: string; address: number; register: number; mask: number }>({
    id: "iommu/bypassed",
    rule: "A DRA7 DSP's MMU translates only once DSP_SYS_MMU_CONFIG routes traffic through it.",
    message: ({ master, address }) =>
      `the MMU is enabled but bypassed: ${master} reaches physical ${hex(address)} untranslated`,
    fix: ({ register, mask }) =>
      `set bit ${Math.log2(mask)} of DSP_SYS_MMU_CONFIG at ${hex(register)}`,
    subject: () => "",
  }),
  tableMisaligned: rule<{ ttb: number; used: number }>({
    id: "iommu/table-misaligned",
    rule: "The first-level table is aligned to its size, 16 KiB.",
    message: ({ ttb, used }) => `TTB is ${hex(ttb)}, so walks start from ${hex(used)} instead`,
    fix: "align the table to 16 KiB",
  }),
  notRepeated: rule<{ kind: string; descriptor: number; address: number; copy: number }>({
    id: "iommu/descriptor-not-repeated",
    rule: "The descriptor of a supersection or of a large page fills 16 aligned entries.",
    message: ({ kind, descriptor, address, copy }) =>
      `the ${kind} ${hex(descriptor, 8)} at ${hex(address)} is not repeated at ${hex(copy)}: ` +
      "whether the rest of the mapping translates depends on what the TLB holds",
    fix: "write the same descriptor 16 times, starting at an index that is a multiple of 16",
    subject: ({ address }) => address >>> 6,
  }),
  entryMisaligned: rule<{ address: number; physical: number; size: number }>({
    id: "iommu/entry-misaligned",
    rule: "Both addresses of a TLB entry are aligned to its page size.",
    message: ({ address, physical, size }) =>
      `the entry from ${hex(address)} to ${hex(physical)} is for a page of ${formatSize(size)}: ` +
      "the address bits below that size are ignored",
    fix: "check bits 1:0 of CAM: 0 is 1 MiB, 1 is 64 KiB, 2 is 4 KiB and 3 is 16 MiB",
  }),
  lockedOverwritten: rule<{ index: number; base: number; address: number }>({
    id: "iommu/locked-entry-overwritten",
    rule: "Software loads an entry above the locked ones, or flushes the old one first.",
    message: ({ index, base, address }) =>
      `LD_TLB replaced entry ${index}, for ${
        hex(address)
      }, although entries below ${base} are locked`,
    fix: "point the victim field of LOCK at a free entry before each load; " +
      "LD_TLB does not advance the field",
  }),
  noSuchEntry: rule<{ index: number; size: number }>({
    id: "iommu/no-such-entry",
    rule: "The victim in LOCK is an entry that the TLB has.",
    message: ({ index, size }) =>
      `LD_TLB is for entry ${index}, but the TLB has only ${size} entries; nothing is loaded`,
    fix: "take the number of entries from ti,#tlb-entries",
  }),
};
