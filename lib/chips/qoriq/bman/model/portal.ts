import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Line, producerModes } from "../../dpaa/layout.ts";
import { CommandRing } from "../../dpaa/model/command_ring.ts";
import { Portal } from "../../dpaa/model/portal.ts";
import { rules } from "../../dpaa/rules.ts";
import { managerOf } from "../../dpaa/tree.ts";
import * as layout from "../layout.ts";
import { causes } from "../layout.ts";
import { Bman } from "./bman.ts";

/** A software portal of BMan: the release ring, the command register and an interrupt. */
export class BmanPortal extends Portal {
  readonly #bman: Bman;
  readonly #regs: RegisterValues<layout.PortalRegisters>;
  readonly #ring: CommandRing;

  constructor(context: DeviceContext) {
    super(context, "bman", layout.commandPlace);
    this.#bman = context.modelOf(managerOf(this.node, "bman"), Bman);
    this.#bman.attach(this);
    const ring = this.#ring = new CommandRing(this.machine, this.area, layout.releaseRing, {
      field: "RPM",
      mode: () => layout.modes.rpm.get(this.#regs.cfg),
      onCommand: () => this.scheduleWork(),
    });
    this.#regs = this.map(layout.portal[this.architecture], {
      at: this.inhibited,
      hooks: {
        rcrPiCinh: {
          value: () => ring.producerIndex,
          onWrite: (index, { from }) => ring.produceTo(index, producerModes.inhibitedIndex, from),
        },
        rcrCiCinh: { value: () => ring.consumerIndex },
        cfg: {
          onWrite: (word, { from }) => {
            this.checkByteOrder(word, layout.MODE_BITS, from);
            ring.scan();
          },
        },
      },
      onChange: () => this.#signal(),
    });
  }

  /** Tells the portal that a pool has entered or left depletion. */
  onDepletionChange(pool: number): void {
    const wanted = this.#regs.scn[pool >> 5] & layout.poolBit(pool);
    if (wanted) this.#signal(causes.depletionChange.mask);
  }

  override rings(): Ring[] {
    const { fill } = this.#ring;
    return [{
      name: this.#bman.name,
      index: this.index,
      protocol: "BMan portal",
      status: fill === 0 ? "idle" : this.isBusy ? "busy" : "out of FBPRs",
      queues: [this.#ring.draw(layout.describeRelease)],
    }];
  }

  protected diagnoseRunning(): void {
    this.diagnoseInhibit(this.#regs, causes, layout.portal[this.architecture].iir.offset);
    const { fill: waiting } = this.#ring;
    if (waiting === 0 || this.isBusy) return;
    const ring = `the RCR of portal ${this.index}`;
    this.report(rules.memoryFull, { title: "FBPR", ring, waiting, used: this.#bman.recordsUsed });
  }

  protected get hasWork(): boolean {
    return this.#ring.fill > 0;
  }

  protected execute(command: Line, response: Uint8Array): void {
    this.#bman.execute(command, response, this.index);
  }

  protected work(): void {
    for (let entry; (entry = this.#ring.peek()) && this.#bman.executeRelease(entry, this.index);) {
      this.#ring.pop();
    }
    this.#signal();
  }

  #signal(events = 0): void {
    const low = this.#ring.fill < this.#regs.rcrItr;
    this.latch(this.#regs, events | (low ? causes.ringBelowThreshold.mask : 0));
  }
}
