// The Queue Manager, after Linux's qman.c and qman_ccsr.c and DPDK's drivers/bus/dpaa.
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import type { Field } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import { registers, type RegisterValues } from "../../../../engine/registers/layout.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { BIG_ENDIAN, LINE, revisionName } from "../../dpaa/layout.ts";
import { Manager } from "../../dpaa/model/manager.ts";
import type { PrivateMemory } from "../../dpaa/model/private_memory.ts";
import { Records } from "../../dpaa/model/records.ts";
import { generationOf } from "../../dpaa/tree.ts";
import * as chips from "../layout/chips.ts";
import { directPortalOf, directPortals, poolOf, WORK_QUEUES } from "../layout/chips.ts";
import { states } from "../layout/commands.ts";
import { decodeFrame, frameDescriptor, type QmanFrame } from "../layout/frame.ts";
import * as layout from "../layout/registers.ts";
import { errors, management, PFDR_BLOCK } from "../layout/registers.ts";
import { rules } from "../rules.ts";
import { SharedParts } from "./shared_parts.ts";
import { DirectPortal } from "./direct.ts";
import { DIRECT, type Hub, NOBODY } from "./hub.ts";
import { inspectGroup, inspectQueue } from "./inspection.ts";
import type { CongestionGroupInfo, FrameQueueInfo, QmanInfo } from "./inspection.ts";
import type { QmanPortal } from "./portal.ts";

/** Stand-in, in nanoseconds. */
const PFDR_SET_UP_TIME = 1000;

/** QorIQ's Queue Manager. Scripts inspect it, hold queues back, and play its devices. */
export class Qman extends Manager<QmanPortal> {
  override readonly standIns: readonly string[] = [
    "latencies, the format of PFDRs, and that descriptors never leave QMan's cache",
    "the average that WRED judges, and how queues carry credit from turn to turn",
    "a queue whose retirement is pending gets one last turn",
    "the tiers of work queues, the windows for late frames, and where congestion ends",
  ];
  /** @internal */
  readonly shared: SharedParts;
  readonly #variant: chips.Variant;
  readonly #regs: RegisterValues<typeof layout.configuration> & { ecsr: number };
  readonly #pfdr: PrivateMemory;
  readonly #records: Records;
  readonly #direct: DirectPortal[];
  readonly #state = this.keep({ turn: 0, blocked: true });
  readonly #finishCommand = this.event("mcr", () => {
    this.#regs.mcr = layout.managementCommand.verb.put(this.#runCommand());
    this.#recount();
  });

  constructor(context: DeviceContext) {
    const variant = chips.variants[generationOf(context.node.tree)];
    super(context, errors, layout.registersSize(variant.third));
    this.#variant = variant;
    const { address } = this.window();
    const { revision, configuration, third } = variant;
    const common = this.commonRegisters(revision, configuration !== undefined, configuration);
    const all = { ...third ? {} : layout.stashing(32), ...layout.configuration, ...common };
    const secondPage = { at: address + layout.SECOND_PAGE, name: "rev3" };
    if (third) this.map(registers(layout.stashing(64), BIG_ENDIAN), secondPage);
    this.map(layout.portalBase, { at: address + layout.PORTAL_BASE, name: "portals" });
    this.#regs = this.map(registers(all, BIG_ENDIAN), {
      hooks: {
        idleStat: { value: () => Number(this.isIdle) },
        pfdrFpc: { value: () => this.#records.free },
        mcr: {
          onWrite: () => {
            this.#finishCommand.cancel();
            this.#finishCommand.after(this.latency(PFDR_SET_UP_TIME));
          },
        },
      },
      onChange: () => this.#recount(),
    });
    const descriptors = this.mapMemory(layout.fqd);
    this.#pfdr = this.mapMemory(layout.pfdr);
    this.#records = new Records(this.machine, this.#pfdr, frameDescriptor.size);
    this.shared = new SharedParts(this.#hub(descriptors));
    this.#direct = directPortals.map((_, index) =>
      new DirectPortal(this.shared, index, {
        isBlocked: () => this.isBlocked,
        rejectionsGoTo: () => {
          const { returnToDevice, portal } = layout.directConfiguration[third ? "third" : "early"];
          const word = this.#regs.dcpCfg[index];
          return returnToDevice.get(word) ? NOBODY : portal.get(word);
        },
      })
    );
  }

  /** @internal Whether enqueues must wait for free records. */
  get isBlocked(): boolean {
    return this.#records.free <= this.#regs.pfdrCfg;
  }

  /** The names of its channels. */
  get channels(): string[] {
    return chips.channelsOf(this.#variant, this.portals.keys())
      .map((channel) => chips.channelName(this.#variant, channel));
  }

  /** Its memories, queues and congestion groups, without side effects. */
  inspect(): QmanInfo {
    const { hub, queues, groups } = this.shared;
    return {
      name: this.name,
      revision: revisionName(this.#variant.revision),
      fqd: hub.descriptors.inspect(),
      pfdr: { ...this.#pfdr.inspect(), freeRecords: this.#records.free },
      queues: queues.all.map((queue) => inspectQueue(this.shared, queue)),
      groups: [...groups.all.keys()].sort((a, b) => a - b).map((id) =>
        inspectGroup(this.shared, id)
      )
        .filter(({ threshold, wred, queues }) => threshold + wred.length + queues.length > 0),
    };
  }

  /** One queue, without side effects. It must be in service. */
  queue(fqid: number): FrameQueueInfo {
    const queue = this.shared.queues.get(this.#checkId(fqid));
    if (queue) return inspectQueue(this.shared, queue);
    throw new SocError(`queue ${fqid} is out of service`, {
      hint: "`qman` lists those in service",
    });
  }

  /** The frames in a queue, the oldest first, without side effects. */
  frames(fqid: number, limit = Infinity): Required<QmanFrame>[] {
    const chain = this.shared.queues.get(this.#checkId(fqid))?.frames;
    const length = Math.min(chain?.length ?? 0, limit);
    return Array.from({ length }, (_, i) => decodeFrame(this.#records.peek(chain!, i)));
  }

  /** One congestion group, without side effects. */
  group(group: number): CongestionGroupInfo {
    return inspectGroup(this.shared, chips.checkGroup(this.#variant, group));
  }

  /** Holds a queue back: keeps its frames from every consumer, or with `false` lets them go. */
  override starve(fqid: number, held: boolean): void {
    this.shared.queues.holdBack(this.#checkId(fqid), held);
    for (const portal of this.portals.values()) portal.lookForWork();
  }

  /** The portal of a device that is wired to QMan: `fman0`, `fman1`, `caam` or `pme`. */
  directPortal(device: string): DirectPortal {
    const present: string[] = directPortals.filter((_, i) => this.#direct[i].subportals > 0);
    if (!present.includes(device)) throw unknownName("direct-connect portal", device, present);
    return this.#direct[directPortals.indexOf(device as chips.DirectPortalName)];
  }

  override diagnose(): void {
    const { channels, queues } = this.shared;
    for (const channel of channels.busy) this.#diagnoseChannel(channel);
    for (const { id: fqid, state, frames, xoff, early, expected, waitingSince } of queues.all) {
      const byScript = queues.isHeldBack(fqid);
      if (frames.length > 0 && (byScript || (xoff && state !== states.retired))) {
        this.report(rules.stopped, { fqid, frames: frames.length, byScript });
      }
      if (early.length > 0 && this.shared.isStuck(waitingSince)) {
        this.report(rules.orderGap, { fqid, expected, waiting: early.length });
      }
    }
  }

  protected standingErrors(): number {
    return (this.isBlocked ? errors.enqueuesBlocked.mask : 0) |
      (this.#records.free < this.#regs.pfdrFpLwit ? errors.lowWatermark.mask : 0);
  }

  #checkId(fqid: number): number {
    const last = (this.shared.queues.limit || 2 ** 24) - 1;
    return checkRange(
      "a frame queue's id",
      fqid,
      1,
      last,
      "0 is reserved, and each id needs an FQD",
    );
  }

  #diagnoseChannel(channel: number): void {
    const { channels, queues } = this.shared;
    const pool = poolOf(this.#variant, channel);
    const device = directPortalOf(this.#variant, channel);
    const portals = [...this.portals.values()].filter(({ index }) => pool || index === channel);
    if (this.#direct[device]?.isServed || portals.some(({ pulls }) => pulls)) return;
    const fqids = Array.from({ length: WORK_QUEUES }, (_, workQueue) => workQueue)
      .filter((workQueue) => !portals.some((portal) => portal.selects(pool, workQueue)))
      .flatMap((workQueue) => channels.queuesIn(channel, workQueue));
    if (fqids.length === 0) return;
    this.report(rules.notDequeued, {
      channel: chips.channelName(this.#variant, channel),
      fqids,
      retiring: fqids.some((id) => queues.get(id)!.retirer !== NOBODY),
      fix: device >= 0
        ? "socsh has no such device: play it with `qman take`, or from a script"
        : `write SDQCR of ${pool ? "a" : "that"} portal with a type in bits 25:24, ` +
          `and with ${hex(layout.channelBit(pool))} among its channels` +
          (pool ? `; in the shell, \`qman listen ${pool}\`` : ""),
    });
  }

  #hub(descriptors: PrivateMemory): Hub {
    const { machine, name, portals } = this;
    const variant = this.#variant;
    const { schedulerClasses: classes } = layout;
    return {
      machine,
      name,
      initiator: this.bus.initiator,
      variant,
      descriptors,
      records: this.#records,
      hasChannel: (channel) =>
        portals.has(channel) || poolOf(variant, channel) > 0 ||
        directPortalOf(variant, channel) >= 0,
      weightsOf: (channel) => {
        const device = directPortalOf(variant, channel);
        const own = poolOf(variant, channel) ? classes.pool : classes.portal;
        return this.#regs.wqCsCfg[device >= 0 ? classes.direct + device : own];
      },
      offerToConsumers: (channel) => this.#offerToConsumers(channel),
      askConsumerToWork: (consumer) => portals.get(consumer)?.scheduleWork(),
      sendToPortal: (portal, message) => portals.get(portal)?.addMessage(message),
      fail: (error, source, fqid) => this.#fail(error, source, fqid),
      tellPortalOfCongestion: (portal) =>
        portals.get(portal)?.signal(layout.causes.congestionChange.mask),
      recount: () => this.#recount(),
    };
  }

  /** The portals of a pool channel take turns at being the first to hear of its work. */
  #offerToConsumers(channel: number): void {
    const pool = poolOf(this.#variant, channel);
    if (!pool) {
      const portal = this.portals.get(channel);
      if (portal?.selects(0)) portal.scheduleWork();
      portal?.signal();
      return this.#direct[directPortalOf(this.#variant, channel)]?.scheduleWork();
    }
    const { turn } = this.#state;
    let first = NOBODY;
    for (let lap = 0; lap < 2; lap++) {
      for (const portal of this.portals.values()) {
        if ((portal.index > turn) !== (lap === 0)) continue;
        portal.signal();
        if (!portal.selects(pool)) continue;
        if (first === NOBODY) first = this.#state.turn = portal.index;
        portal.scheduleWork();
      }
    }
  }

  #recount(): void {
    const wasBlocked = this.#state.blocked;
    this.#state.blocked = this.isBlocked;
    this.signal();
    if (!wasBlocked || this.isBlocked) return;
    for (const portal of this.portals.values()) portal.lookForWork();
  }

  /** Only the first error is captured, until software clears ECSR. */
  #fail({ mask }: Field, source: number, fqid: number): void {
    const regs = this.#regs;
    if (regs.ecsr === 0) {
      const { direct, portal } = this.#variant.third ? layout.capture2 : layout.capture;
      const who = direct.put(Number(source >= DIRECT)) | portal.put(source % DIRECT);
      regs.ecsr = mask;
      regs.ecir = layout.capture.fqid.put(fqid, this.#variant.third ? 0 : who);
      regs.ecir2 = this.#variant.third ? who : 0;
    }
    this.signal(mask);
  }

  /** Runs the command in MCR, and returns its result. */
  #runCommand(): number {
    const [first, last] = this.#regs.mcp;
    const refuse = (result: number, why: string): number => {
      this.report(rules.badPfdrCommand, { result, why });
      return result;
    };
    if (layout.managementCommand.verb.get(this.#regs.mcr) !== management.initPfdr) {
      return refuse(management.invalid, "its verb is not 0x01");
    }
    if (first === 0 || first % PFDR_BLOCK !== 0 || last < first || this.#records.end > 0) {
      const again = this.#records.end > 0;
      const why = again ? "it has run before" : `the records ${first} to ${last} are no range`;
      return refuse(management.invalid, why);
    }
    const end = last - last % PFDR_BLOCK + PFDR_BLOCK;
    if (end * LINE > this.#pfdr.size) {
      const why = this.#pfdr.size ? `record ${last} lies beyond its memory` : "it has no memory";
      return refuse(management.noAccess, why);
    }
    this.#records.provide(first, end);
    return management.ok;
  }
}
