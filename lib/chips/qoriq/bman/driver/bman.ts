import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { ManagerDriver } from "../../dpaa/driver/manager.ts";
import { common } from "../../dpaa/layout.ts";
import { configuration, errors, fbpr, MAX_THRESHOLD, thresholdWord } from "../layout.ts";
import { checkPool, type Variant, variants } from "../layout.ts";
import type { BmanPortalDriver } from "./portal.ts";

/** When a pool counts as depleted. Values above 255 are rounded outwards to 8 significant bits. */
export interface BufferPoolThresholds {
  /** Depletion begins below so many buffers. With 0 it never does. */
  readonly entry: number;
  /** It ends above so many; `entry` by default. */
  readonly exit?: number;
  /** Sets the thresholds that devices see, not those of software portals. */
  readonly hardware?: boolean;
}

/**
 * The host's driver for BMan. Buffers go through its portals.
 *
 * ```ts
 * import { BmanDriver, boot } from "socsh";
 * const bman = (await boot("p4080")).driver(BmanDriver);
 * bman.portal(0).release(7, [0x1000, 0x2000]);
 * bman.portal(1).acquire(7, 2).length; // 2
 * ```
 */
export class BmanDriver extends ManagerDriver<BmanPortalDriver> {
  /** @internal */
  variant: Variant = variants.p4080;

  override probe(): void {
    const revision = this.read(common.ipRev1.offset);
    this.variant = Object.values(variants).find((it) => it.revision === revision) ?? this.variant;
    this.giveMemory(fbpr);
    this.handleErrors(errors, errors.lowWatermark.mask, errors.poolStateChange.mask);
  }

  /** How many buffers a pool holds. */
  count(pool: number): number {
    return this.read(configuration.poolContent.offset + 4 * this.checkPool(pool));
  }

  /** Sets when a pool counts as depleted. */
  setThresholds(
    pool: number,
    { entry, exit = entry, hardware = false }: BufferPoolThresholds,
  ): void {
    const at = 4 * this.checkPool(pool);
    const why = "a threshold is 8 bits, shifted by at most 15";
    checkRange("the entry threshold", entry, 0, MAX_THRESHOLD, why);
    if (checkRange("the exit threshold", exit, 0, MAX_THRESHOLD, why) < entry) {
      throw new SocError(`the exit threshold ${exit} is below the entry threshold ${entry}`, {
        hint: "depletion begins below the entry threshold, and ends above the exit threshold",
      });
    }
    const { poolSwdet, poolSwdxt, poolHwdet, poolHwdxt } = configuration;
    this.write((hardware ? poolHwdxt : poolSwdxt).offset + at, thresholdWord(exit, Math.ceil));
    this.write((hardware ? poolHwdet : poolSwdet).offset + at, thresholdWord(entry, Math.floor));
  }

  /** @internal */
  checkPool(pool: number): number {
    return checkPool(pool, this.variant);
  }
}
