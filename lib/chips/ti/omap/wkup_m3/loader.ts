// Loads and starts the Wakeup M3 as Linux's wkup_m3_rproc.c does.
import { KIB } from "../../../../engine/support/units.ts";
import type { Chip } from "../../../../interfaces/remoteproc/driver/chip.ts";
import { RemoteProcessor } from "../../../../interfaces/remoteproc/driver/processor.ts";
import { buildFirmware, SAMPLE_CODE } from "../../../../interfaces/remoteproc/image.ts";
import type { Resource } from "../../../../interfaces/remoteproc/resources.ts";
import { DATA_MEMORY, memoriesOf, resetRegistersOf, resets } from "./layout.ts";

/** The Wakeup M3 as a remote processor. `WakeupM3Driver` talks to the firmware that this loads. */
export class WakeupM3Loader extends RemoteProcessor {
  readonly #resets = resetRegistersOf(this.node);

  /** The M3 has no rpmsg, and too little memory for the usual sample. */
  override sampleFirmware(resources: readonly Resource[] = []): Uint8Array {
    return buildFirmware({
      machine: "arm",
      entry: 0,
      segments: [{ address: 0, data: new TextEncoder().encode(SAMPLE_CODE) }],
      tableAddress: DATA_MEMORY,
      resources: [
        { type: "trace", name: "trace", address: DATA_MEMORY + 4 * KIB, size: 4 * KIB },
        ...resources,
      ],
    });
  }

  protected chip(): Chip {
    if (!this.#resets) throw this.node.error("cannot be booted without resets");
    const sample = { address: 0, resources: [] };
    return { machine: "arm", memories: memoriesOf(this.node), hasIommu: false, sample };
  }

  protected powerUp(): void {
    this.#hold(true);
    this.bus.write32(this.#resets!.status, resets.done.mask);
    this.#hold(false);
  }

  protected powerDown(): void {
    this.#hold(true);
  }

  /** It has no mailbox for rings, so no image with them is loaded. */
  protected kick(): void {}

  #hold(held: boolean): void {
    const { control } = this.#resets!;
    this.bus.write32(control, resets.held.put(Number(held), this.bus.read32(control)));
  }
}
