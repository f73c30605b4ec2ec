import { KIB } from "../../../engine/support/units.ts";
import { buildFirmware, type FirmwareSpec, SAMPLE_CODE } from "../image.ts";
import { ANY, type Resource, VIRTIO_ID_RPMSG } from "../resources.ts";
import { NAME_SERVICE_FEATURE } from "../rpmsg.ts";
import type { Platform } from "./plan.ts";

/** What a chip's driver tells the common part about its core. */
export interface Chip extends Platform {
  readonly machine: FirmwareSpec["machine"];
  /** The bits of an entry point that its boot register holds. */
  readonly entryMask?: number;
  /** Where the sample firmware is linked, and the resources that it needs on this chip. */
  readonly sample: {
    readonly address: number;
    /** Where its table is, with its trace buffer above, if that is not after its code. */
    readonly table?: number;
    readonly resources: readonly Resource[];
  };
}

/** The sample firmware for a chip's core, with any further resources. */
export function sampleFor(chip: Chip, resources: readonly Resource[]): Uint8Array {
  const { machine, sample: { address, table = address + 4 * KIB, resources: own } } = chip;
  const ring = { address: ANY, align: 4 * KIB, size: 16 };
  return buildFirmware({
    machine,
    entry: address,
    segments: [{ address, data: new TextEncoder().encode(SAMPLE_CODE) }],
    tableAddress: table,
    resources: [
      { type: "vdev", id: VIRTIO_ID_RPMSG, features: NAME_SERVICE_FEATURE, vrings: [ring, ring] },
      ...own,
      { type: "trace", name: "trace", address: table + 28 * KIB, size: 32 * KIB },
      ...resources,
    ],
  });
}
