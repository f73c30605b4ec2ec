import { type Blocking, blocking } from "../../../../engine/time/blocking.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import { ManagerDriver } from "../../dpaa/driver/manager.ts";
import { common, LINE } from "../../dpaa/layout.ts";
import { channelCalled, MAX_FQID, type Variant, variants } from "../layout/chips.ts";
import * as layout from "../layout/registers.ts";
import { configuration, errors, management, PFDR_BLOCK } from "../layout/registers.ts";
import { CongestionGroups } from "./groups.ts";
import type { QmanPortalDriver } from "./portal.ts";
import { FrameQueues } from "./queues.ts";

/** As Linux sets them: the low watermark of free records, and how many stay in reserve. */
const LOW_WATERMARK = 512;
const RESERVE = 64;

/**
 * The host's driver for QMan. Frames go through its portals.
 *
 * ```ts
 * import { boot, QmanDriver } from "socsh";
 * const qman = (await boot("p4080")).driver(QmanDriver);
 * qman.queues.initialize(5, { channel: "portal1" });
 * qman.portal(0).enqueue(5, { address: 0x1000, length: 64 });
 * qman.portal(1).receive().frame?.length; // 64
 * ```
 */
export class QmanDriver extends ManagerDriver<QmanPortalDriver> {
  /** The commands for frame queues. They go through the first portal. */
  readonly queues: Blocking<FrameQueues> = blocking(
    this.machine,
    new FrameQueues(this.machine, this),
  );
  /** The commands for congestion groups. They go through the first portal. */
  readonly groups: Blocking<CongestionGroups> = blocking(
    this.machine,
    new CongestionGroups(this.machine, this),
  );
  /** @internal */
  variant: Variant = variants.p4080;
  #limit = 0;

  override probe(): void {
    const revision = this.read(common.ipRev1.offset);
    this.variant = Object.values(variants).find((it) => it.revision === revision) ?? this.variant;
    this.#limit = Math.min(this.giveMemory(layout.fqd) / LINE, MAX_FQID + 1);
    const records = this.giveMemory(layout.pfdr) / LINE;
    const { mcp, mcr, pfdrFpLwit, pfdrCfg, dcpCfg } = configuration;
    const { verb } = layout.managementCommand;
    this.write(mcp.offset, PFDR_BLOCK);
    this.write(mcp.offset + 4, Math.min(records, 2 ** 32) - 2 * PFDR_BLOCK);
    this.write(mcr.offset, verb.put(management.initPfdr));
    const done = (): boolean => verb.get(this.read(mcr.offset)) >= management.ok;
    this.machine.wait(
      this.machine.until(done, { what: "QMan to set its records up", about: this.name }),
    );
    // A small memory keeps most of its records for frames.
    this.write(pfdrFpLwit.offset, Math.min(LOW_WATERMARK, records >> 2));
    this.write(pfdrCfg.offset, Math.min(RESERVE, records >> 3));
    const { returnToDevice } = layout.directConfiguration[this.variant.third ? "third" : "early"];
    for (const fman of [0, 1]) {
      this.write(dcpCfg.offset + fman * dcpCfg.stride, returnToDevice.mask);
    }
    this.handleErrors(errors, errors.enqueuesBlocked.mask | errors.lowWatermark.mask);
  }

  /** @internal */
  checkQueue(fqid: number): number {
    const why = "0 is reserved, and the FQD memory has room for no higher id";
    return checkRange("a frame queue's id", fqid, 1, this.#limit - 1, why);
  }

  /** @internal */
  channel(name: string | number): number {
    return channelCalled(this.variant, this.portals.map(({ index }) => index), name);
  }
}
