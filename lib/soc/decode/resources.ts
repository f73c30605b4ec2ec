import type { Dump } from "../../formats/dump/dump.ts";
import { isElf } from "../../formats/elf_file.ts";
import { InputError, SocError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { planFor, type Platform } from "../../interfaces/remoteproc/driver/plan.ts";
import { RemoteProcessor } from "../../interfaces/remoteproc/driver/processor.ts";
import { rules } from "../../interfaces/remoteproc/dump_rules.ts";
import { type Firmware, readFirmware } from "../../interfaces/remoteproc/image.ts";
import { isListing, tableOfListing } from "../../interfaces/remoteproc/listing.ts";
import { RemoteCore } from "../../interfaces/remoteproc/model/core.ts";
import * as table from "../../interfaces/remoteproc/resources.ts";
import { ANY, type ResourceEntry, titleOf } from "../../interfaces/remoteproc/resources.ts";
import { within } from "../../interfaces/remoteproc/tree.ts";
import { decoder, type Job } from "../../platform/decoder.ts";
import { families } from "../families.ts";
import { Soc } from "../soc.ts";

const RPMSG_RINGS = 2;
const ADDRESS_SPACE = 2 ** 32;
/** A table that comes without its image does not say where it is linked, so it lies out of the way. */
const UNLINKED = {
  name: "the table",
  address: 2 * ADDRESS_SPACE,
  physical: 0,
  size: ADDRESS_SPACE,
};
const [USUAL_BOARD] = families.flatMap(({ usualIommuBoard }) => usualIommuBoard ?? []);
const USUAL_RAM = 0x8000_0000;

/** A core that might load an image. */
interface Core {
  readonly name: string;
  readonly platform: Platform;
}

/** A remote processor's resource table: alone, in its firmware image, or as debugfs lists it. */
export const resources = decoder({
  cpu: "little",
  takes: ["device"],
  async decode(job): Promise<{ resources: readonly ResourceEntry[] }> {
    const listing = job.texts().find(({ text }) => text !== undefined && isListing(text));
    const firmware = listing
      ? tableAlone(tableOfListing(listing.text!, listing.file), listing.file)
      : firmwareIn(job.dump);
    if (reportSlips(firmware.resources, job) === 0) await reportRefusal(firmware, job);
    return { resources: firmware.resources };
  },
});

function firmwareIn(dump: Dump): Firmware {
  const { bytes } = dump.whole("a resource table's header", table.header.size);
  return isElf(bytes) ? readFirmware(bytes, dump.file) : tableAlone(bytes, dump.file);
}

function tableAlone(bytes: Uint8Array, file: string): Firmware {
  const resources = table.readResourceTable(bytes, file);
  const { address } = UNLINKED;
  return { machine: "", entry: 0, segments: [], table: { address, bytes }, resources };
}

/** Reports what is wrong on any core, and returns how much that is. */
function reportSlips(resources: readonly ResourceEntry[], { report }: Job): number {
  let count = 0;
  const ranges = resources.filter((it) => it.type === "carveout" || it.type === "devmem")
    .filter(({ address, size }) => address !== ANY && size > 0);
  ranges.forEach((entry, i) => {
    const other = ranges.slice(0, i).find(({ address, size }) =>
      address < entry.address + entry.size && entry.address < address + size
    );
    if (!other) return;
    report(rules.resourcesOverlap, { entry: titleOf(entry), other: titleOf(other) });
    count++;
  });
  const rpmsg = table.rpmsgOf(resources);
  if (!rpmsg || rpmsg.vrings.length === RPMSG_RINGS) return count;
  report(rules.rpmsgRings, { entry: titleOf(rpmsg), count: rpmsg.vrings.length });
  return count + 1;
}

/** Asks the loader of each core that might be meant, and reports if all of them refuse. */
async function reportRefusal(firmware: Firmware, job: Job): Promise<void> {
  const cores = job.tree ? coresOf(job.tree, job.options.device) : await usualCores(firmware, job);
  if (cores.length === 0) return job.note("the board has no core that socsh could load it into");
  const objections = cores.map((core) => objectionOf(core, firmware));
  if (objections.every((objection) => objection)) job.report(rules.refused, objections[0]!);
}

function coresOf(tree: NonNullable<Job["tree"]>, device?: string): Core[] {
  const soc = new Soc(tree.source, tree, {});
  const names = device ? [device] : soc.models(RemoteCore).map(({ name }) => name);
  return names.flatMap((name) => {
    try {
      return { name, platform: soc.driver(RemoteProcessor, name).platform };
    } catch (error) {
      // A core that is disabled, or lacks something in the tree, cannot be meant.
      if (error instanceof SocError && !device) return [];
      throw error;
    }
  });
}

/** A table that asks for memory is taken to ask for all that its core does not have of its own. */
async function usualCores({ resources }: Firmware, job: Job): Promise<Core[]> {
  if (job.options.device) throw new InputError("--device names a core of a --board");
  job.note("give --board to have it judged against the memory of that board's cores");
  const windows = resources.filter((it) => it.type === "devmem");
  if (windows.length === 0 && !resources.some(({ type }) => type === "carveout")) {
    const memories = [{ name: "memory", address: 0, physical: 0, size: ADDRESS_SPACE }];
    return [{ name: "any core", platform: { memories, hasIommu: false } }];
  }
  // TI's firmware has its rings in a window on the start of its pool.
  const ring = table.rpmsgOf(resources)?.vrings[0].address ?? ANY;
  const start = windows.find(({ address, size }) => within(ring, 1, address, size))?.physical;
  const physical = start ?? USUAL_RAM;
  const pool = { name: "the pool", address: physical, physical, size: ADDRESS_SPACE - physical };
  const memories = coresOf(await job.loadBoard(USUAL_BOARD)).flatMap((it) => it.platform.memories);
  return [{ name: "a core with an IOMMU", platform: { memories, pool, hasIommu: true } }];
}

function objectionOf(
  { name, platform }: Core,
  firmware: Firmware,
): { message: string; hint?: string } | undefined {
  let next = USUAL_RAM;
  const anyRam = (size: number, align: number): number => {
    const address = Math.ceil(next / align) * align;
    next = address + size;
    return address;
  };
  const memories = [...platform.memories, UNLINKED];
  try {
    planFor(firmware, `${name} cannot load it`, { ...platform, memories }, anyRam);
    return undefined;
  } catch (error) {
    if (!(error instanceof SocError)) throw error;
    const unlinked = new RegExp(`${hex(UNLINKED.address)}\\.\\.\\w+,? ?`);
    return { message: error.message, hint: error.hint?.replace(unlinked, "").replace(/, $/, "") };
  }
}
