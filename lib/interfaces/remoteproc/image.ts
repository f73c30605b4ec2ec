// Firmware images: an ELF file with a resource table, read or built.
import { SocError } from "../../engine/support/errors.ts";
import { nameOf } from "../../engine/support/format.ts";
import { lookUp } from "../../engine/support/suggest.ts";
import { joined } from "../../engine/support/joined.ts";
import * as elf from "../../formats/elf.ts";
import { elf32, type FirmwareSegment } from "../../formats/elf.ts";
import * as table from "./resources.ts";
import type { Resource, ResourceEntry } from "./resources.ts";

/** All the code that the sample firmware has. */
export const SAMPLE_CODE = "socsh runs no instructions";

/** A firmware image, decoded. */
export interface Firmware {
  /** `arm`, `c6000`, `st200`, `sh`, or the number in `e_machine`. */
  readonly machine: string;
  readonly entry: number;
  readonly segments: readonly FirmwareSegment[];
  /** The resource table, and the device address at which it is linked. */
  readonly table: { readonly address: number; readonly bytes: Uint8Array };
  readonly resources: readonly ResourceEntry[];
}

/** What `buildFirmware` puts in an image. */
export interface FirmwareSpec {
  readonly machine: keyof typeof elf.machines;
  readonly entry: number;
  /** `size`, if given, is cleared beyond `data`. */
  readonly segments: readonly {
    readonly address: number;
    readonly data: Uint8Array;
    readonly size?: number;
  }[];
  /** The device address of the resource table, which becomes the last segment. */
  readonly tableAddress: number;
  readonly resources: readonly Resource[];
}

/** Decodes an image. An `InputError` names the header or the resource that is wrong. */
export function readFirmware(image: Uint8Array, file = "firmware"): Firmware {
  if (!(image instanceof Uint8Array)) throw new SocError("a firmware image is a Uint8Array");
  const { machine, ...rest } = elf.readElf(image, file);
  return {
    machine: nameOf(elf.machines, machine) ?? `machine ${machine}`,
    ...rest,
    resources: table.readResourceTable(rest.table.bytes, file),
  };
}

/**
 * Builds a 32-bit ELF image, without judging whether it can be loaded.
 *
 * ```ts
 * import { buildFirmware, readFirmware } from "socsh";
 * const image = buildFirmware({
 *   machine: "arm",
 *   entry: 0,
 *   segments: [{ address: 0, data: Uint8Array.of(1, 2, 3, 4) }],
 *   tableAddress: 0x1000,
 *   resources: [{ type: "carveout", name: "text", address: 0, size: 0x100000 }],
 * });
 * readFirmware(image).resources[0].type; // "carveout"
 * ```
 */
export function buildFirmware(spec: FirmwareSpec): Uint8Array {
  const { header, segment, section } = elf32;
  const resources = encodeTable(spec.resources);
  const segments = [...spec.segments, { address: spec.tableAddress, data: resources }];
  const names = new TextEncoder().encode(`\0.shstrtab\0${elf.TABLE_SECTION}\0`);
  const shoff = header.size + segments.length * segment.size;
  const contents = [...segments.map(({ data }) => data), names];
  const offsets = offsetsOf(contents, shoff + 3 * section.size);
  return joined([
    header.encode({
      magic: elf.MAGIC,
      class: 1,
      order: 1,
      version: 1,
      type: 2,
      machine: lookUp("machine", spec.machine, elf.machines),
      fileVersion: 1,
      entry: spec.entry,
      phoff: header.size,
      shoff,
      ehsize: header.size,
      phentsize: segment.size,
      phnum: segments.length,
      shentsize: section.size,
      shnum: 3,
      shstrndx: 1,
    }),
    ...segments.map(({ address, data, size = data.length }, i) =>
      segment.encode({
        type: elf.PT_LOAD,
        offset: offsets[i],
        vaddr: address,
        paddr: address,
        filesz: data.length,
        memsz: size,
        flags: 7,
      })
    ),
    section.encode({}),
    section.encode({ name: 1, type: 3, offset: offsets.at(-1), size: names.length }),
    section.encode({
      name: names.indexOf(0, 1) + 1,
      type: 1,
      flags: 3,
      address: spec.tableAddress,
      offset: offsets.at(-2),
      size: resources.length,
    }),
    ...contents,
  ]);
}

function encodeTable(resources: readonly Resource[]): Uint8Array {
  const entries = resources.map((resource) => {
    const type = lookUp("resource type", resource.type, table.types);
    if (resource.type === "trace") return table.trace.encode({ ...resource, type });
    if (resource.type !== "vdev") return table.memory.encode({ ...resource, type });
    const rings = resource.vrings.map((ring) => table.vring.encode(ring));
    return joined([table.vdev.encode({ ...resource, type, count: rings.length }), ...rings]);
  });
  return tableOfEntries(entries);
}

/** Puts a table's header and offsets before entries that are encoded already. */
export function tableOfEntries(entries: readonly Uint8Array[]): Uint8Array {
  const offsets = offsetsOf(entries, table.header.size + table.word.size * entries.length);
  return joined([
    table.header.encode({ version: 1, count: entries.length }),
    ...offsets.map((value) => table.word.encode({ value })),
    ...entries,
  ]);
}

function offsetsOf(parts: readonly Uint8Array[], start: number): number[] {
  return parts.map(({ length }) => (start += length) - length);
}
