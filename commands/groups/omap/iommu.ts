import { OmapIommuDriver } from "../../../lib/chips/ti/omap/iommu/driver.ts";
import type {
  IommuFault,
  IommuInfo,
  IommuTlbEntry,
} from "../../../lib/chips/ti/omap/iommu/info.ts";
import { OmapIommu } from "../../../lib/chips/ti/omap/iommu/model.ts";
import type { IommuMapping, IommuWalk } from "../../../lib/chips/ti/omap/iommu/tables.ts";
import { formatSize, formatTime, hex, type Soc, SocError } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { columns, type Style, table } from "../../shell/style.ts";
import { named, upTo, word32 } from "../../shell/types.ts";

const size = upTo(2 ** 32, "a device's addresses have 32 bits");
const iommuName = named(({ soc }) =>
  soc.models(OmapIommu).flatMap((it) => [it.name, ...it.inspect().masters])
);
const iommu = option(
  "NAME",
  iommuName,
  "the MMU, or the device behind it; by default the only one, or the only one that is enabled",
);

function modelOf(soc: Soc, name: string | undefined): OmapIommu {
  const all = soc.models(OmapIommu);
  if (name === undefined) {
    // A DSP's second MMU mirrors its first.
    const enabled = all.filter((it) => {
      const { state, masters } = it.inspect();
      return state !== "off" && !masters[0]?.endsWith("-edma");
    });
    return enabled.length === 1 ? enabled[0] : soc.model(OmapIommu);
  }
  if (name === "mmu" || name === "iommu") return soc.model(OmapIommu, name);
  const master = soc.busOf(name).initiator.name;
  return all.find((it) => it.inspect().masters.includes(master)) ?? soc.model(OmapIommu, name);
}

function driverOf(soc: Soc, name: string | undefined): OmapIommuDriver {
  return soc.driver(OmapIommuDriver, modelOf(soc, name).name);
}

/** Runs `action` on an attached driver. If it fails, an MMU that was off stays off. */
function withAttached<T>(driver: OmapIommuDriver, action: () => T): T {
  if (driver.attached) return action();
  driver.attach();
  try {
    return action();
  } catch (error) {
    driver.detach();
    throw error;
  }
}

const words = (name: string): string => name.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`);

function faultLine({ kind, verb, address, master, time }: IommuFault): string {
  return `${words(kind)} at ${formatTime(time)}: ${master}'s ${verb} at ${hex(address, 8)}`;
}

function summary(info: IommuInfo & { mappings: IommuMapping[] }, style: Style): string[] {
  const { name, masters, state, walker, busErrorBack, ttb, lastFault, mappings } = info;
  const paint = {
    off: style.dim,
    translating: style.good,
    bypassed: style.warn,
    stalled: style.bad,
    gated: style.bad,
  };
  const facts = state === "off" ? [] : [
    walker ? `tables at ${hex(ttb)}` : "walker off",
    busErrorBack ? "a fault is a bus error" : "a fault stalls",
  ];
  const rows = mappings.map(({ address, physical, size, pageSize }) => [
    hex(address, 8),
    hex(physical, 8),
    formatSize(size),
    formatSize(pageSize),
  ]);
  return [
    `${style.strong(name)}${masters.length > 0 ? ` (${masters.join(", ")})` : ""}: ` +
    [paint[state](state), ...facts].join(", "),
    ...[
      ...lastFault ? [`last fault: ${faultLine(lastFault)}`] : [],
      ...rows.length > 0 ? table(style, ["DEVICE", "PHYSICAL", "SIZE", "PAGES"], rows, [2, 3]) : [],
    ].map((line) => `  ${line}`),
  ];
}

interface WalkReport extends IommuWalk {
  readonly iommu: string;
  readonly state: IommuInfo["state"];
  readonly walker: boolean;
  readonly tlb: readonly IommuTlbEntry[];
}

function walkLines(report: WalkReport, style: Style): string[] {
  const { iommu, state, walker, tlb, address, steps, physical, pageSize } = report;
  const hits = tlb.map((entry) => {
    const target = hex(entry.physical + address - entry.address, 8);
    return [`TLB[${entry.index}]`, "", target, entry.stale ? style.bad("stale hit") : "hit"];
  });
  const failure = steps.at(-1)!.kind === "invalid" ? "translation fault" : "table walk fault";
  const caveat = state === "gated"
    ? "the MMU's clock is off, so no access is made"
    : state === "off" || state === "bypassed"
    ? `the MMU is ${state}, so the address is not translated`
    : tlb.length > 1
    ? "an access is a multi-hit fault"
    : tlb[0]?.stale || tlb[0]?.source === "software"
    ? "an access follows the TLB, not the tables"
    : !walker && tlb.length === 0 && "the walker is off, so an access is a TLB miss";
  return [
    `${style.strong(hex(address, 8))} through ${style.name(iommu)}`,
    ...[
      ...columns([
        ...hits.length > 0 ? hits : [["TLB", "", "", "miss"]],
        ...steps.map(({ level, index, address, descriptor, kind }) => [
          `L${level}[${hex(index)}]`,
          `at ${hex(address, 8)}`,
          descriptor === null ? "" : hex(descriptor, 8),
          kind,
        ]),
      ]),
      physical === null
        ? style.bad(failure)
        : `${style.good(`physical ${hex(physical, 8)}`)}, in a page of ${formatSize(pageSize!)}`,
      ...caveat ? [style.warn(caveat)] : [],
    ].map((line) => `  ${line}`),
  ];
}

const range = { address: one(word32), physical: one(word32), size: one(size) };

export const commands = [
  command({
    words: "iommu show",
    summary: "Show each IOMMU's state, its last fault and what its tables map.",
    args: { name: optional(iommuName) },
    options: { iommu },
    example: "iommu map 0x10000000 0x90000000 17MiB; iommu show",
    run({ soc }, { name, iommu = name }) {
      const all = soc.models(OmapIommu);
      return (iommu === undefined && all.length > 0 ? all : [modelOf(soc, iommu)]).map((model) => {
        const info = model.inspect();
        return { ...info, mappings: info.state === "off" ? [] : model.mappings() };
      });
    },
    show: (all, style) => all.flatMap((info) => summary(info, style)),
  }),
  command({
    words: "iommu attach",
    summary: "Enable an IOMMU with empty tables.",
    options: {
      stall: flag("leave bus-error-back off, so that a fault stalls the master"),
      "no-walker": flag("translate by the entries of `iommu load` alone"),
      iommu,
    },
    example: "iommu attach --stall; read 0x1000 --as ipu1; why",
    run({ soc }, { stall, "no-walker": noWalker, iommu }) {
      const driver = driverOf(soc, iommu);
      driver.attach({ busErrorBack: stall ? false : undefined, walker: !noWalker });
      return soc.model(OmapIommu, driver.name).inspect();
    },
    show: ({ name, state }) => `${name} is ${state}`,
  }),
  command({
    words: "iommu detach",
    summary: "Disable an IOMMU and free its tables.",
    options: { iommu },
    example: "iommu attach; iommu detach",
    run({ soc }, { iommu }) {
      const driver = driverOf(soc, iommu);
      driver.detach();
      return soc.model(OmapIommu, driver.name).inspect();
    },
    show: ({ name, state }) => `${name} is ${state}`,
  }),
  command({
    words: "iommu map",
    summary: "Map device addresses to physical ones, with the largest pages that fit.",
    details: "The command first attaches the IOMMU if necessary.",
    args: range,
    options: { iommu },
    example: "iommu map 0x1000 0x90000000 4KiB; write 0x1000 7 --as ipu1; read 0x90000000",
    run({ soc }, { address, physical, size, iommu }) {
      const driver = driverOf(soc, iommu);
      withAttached(driver, () => driver.map(address, physical, size));
      return { iommu: driver.name, address, physical, size };
    },
    show: ({ iommu, address, physical, size }) =>
      `${iommu} maps ${formatSize(size)} at ${hex(address, 8)} to ${hex(physical, 8)}`,
  }),
  command({
    words: "iommu unmap",
    summary: "Unmap whole pages.",
    args: { address: one(word32), size: one(size) },
    options: { "no-flush": flag("leave the TLB as it is, as a faulty driver would"), iommu },
    example: "iommu map 0x1000 0x90000000 4KiB; iommu unmap 0x1000 4KiB",
    run({ soc }, { address, size, "no-flush": noFlush, iommu }) {
      const driver = driverOf(soc, iommu);
      driver.unmap(address, size, { flush: !noFlush });
      return { iommu: driver.name, address, size };
    },
    show: ({ iommu, address, size }) =>
      `${iommu} no longer maps ${formatSize(size)} at ${hex(address, 8)}`,
  }),
  command({
    words: "iommu load",
    summary: "Put one page straight into the TLB.",
    details: "SIZE is 4KiB, 64KiB, 1MiB or 16MiB. " +
      "The command first attaches the IOMMU if necessary.",
    args: range,
    options: {
      lock: flag("lock the entry, so that table walks and global flushes do not evict it"),
      iommu,
    },
    example: "iommu load 0 0x90000000 1MiB --lock; iommu tlb",
    run({ soc }, { address, physical, size, lock, iommu }) {
      const driver = driverOf(soc, iommu);
      const load = (): number => driver.load(address, physical, size, { locked: lock });
      return { iommu: driver.name, index: withAttached(driver, load) };
    },
    show: ({ index }) => `entry ${index}`,
  }),
  command({
    words: "iommu flush",
    summary: "Drop the TLB's entry for an address, or all that are not preserved.",
    args: { address: optional(word32) },
    options: { iommu },
    example: "iommu load 0 0x90000000 1MiB; iommu flush; iommu tlb",
    run({ soc }, { address, iommu }) {
      const driver = driverOf(soc, iommu);
      driver.flush(address);
      return { iommu: driver.name, address: address ?? null };
    },
    show: ({ iommu, address }) =>
      `flushed ${address === null ? "" : `${hex(address, 8)} from `}the TLB of ${iommu}`,
  }),
  command({
    words: "iommu walk",
    summary: "Show the table walk from a device address to a physical one, without side effects.",
    details: "Without ADDRESS, the command walks the address of the last fault.",
    args: { address: optional(word32) },
    options: { iommu },
    example: "iommu map 0x10000 0x90000000 64KiB; iommu walk 0x12345",
    run({ soc }, { address: given, iommu }): WalkReport {
      const model = modelOf(soc, iommu);
      const { name, state, walker, lastFault } = model.inspect();
      const address = given ?? lastFault?.address;
      if (address === undefined) {
        throw new SocError(`${name} has had no fault`, { hint: "give the address to walk" });
      }
      const tlb = model.tlb().filter((it) =>
        address >= it.address && address < it.address + it.size
      );
      return { iommu: name, state, walker, tlb, ...model.walk(address) };
    },
    show: walkLines,
  }),
  command({
    words: "iommu tlb",
    summary: "List the valid entries of the TLB, and mark those that are stale.",
    options: { iommu },
    example: "iommu map 0 0x90000000 1MiB; read 0 --as ipu1; iommu tlb",
    run: ({ soc }, { iommu }) => modelOf(soc, iommu).tlb(),
    show: (entries, style) =>
      entries.length === 0 ? "the TLB is empty" : table(
        style,
        ["ENTRY", "DEVICE", "PHYSICAL", "SIZE", "FROM", ""],
        entries.map(({ index, address, physical, size, source, locked, preserved, stale }) => [
          `${index}`,
          hex(address, 8),
          hex(physical, 8),
          formatSize(size),
          source,
          [locked && "locked", preserved && "preserved", stale && style.bad("stale")]
            .filter(Boolean).join(" "),
        ]),
        [0, 3],
      ),
  }),
];
