// Ethernet on an FCC of the CPM2, as Linux's mac-fcc.c drives it.
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import { type Place, placeInMemory } from "../../quicc/model/place.ts";
import type { Placement } from "../../quicc/model/unit.ts";
import * as layout from "../layout/cpm.ts";
import { fccCursors, fccParameters, fpsmr, gfmr } from "../layout/cpm.ts";
import { SHORTEST_FRAME } from "../layout/frame.ts";
import type { MacMode } from "./mac.ts";
import { CpmEthernet, runsEthernet } from "./risc.ts";

const BUFFER_UNIT = 32;

/** A fast communications controller. Of its protocols only Ethernet is modelled. */
export class Fcc extends CpmEthernet {
  protected override readonly parameters = fccParameters;
  readonly #regs = this.map(layout.fcc, {
    hooks: {
      fcce: this.eventCheck.hooks,
      gfmr: { onWrite: (value) => this.checkGeneralMode(value, gfmr) },
      fpsmr: {
        onWrite: (value) =>
          this.refuse(value, [
            [fpsmr.hbc, "the heartbeat"],
            [fpsmr.fc, "forced collisions"],
            [fpsmr.mon, "RMON statistics"],
            [fpsmr.fce, "flow control"],
            [fpsmr.cam, "an external CAM"],
          ]),
      },
    },
    onChange: () => this.update(),
  });

  constructor(context: DeviceContext, placement?: Placement) {
    super(context, placement, {
      kind: "fcc",
      topSpeed: 100,
      eventRegister: "FCCE",
      duplexBit: "FDE and LPB in FPSMR",
      isExternal: true,
      closesOnEmptyBuffer: true,
    });
    this.map(layout.fccExtension, { at: this.address + layout.GFEMR, name: "ext" });
  }

  override isEnabled(direction: Direction): boolean {
    return runsEthernet(this.#regs.gfmr, gfmr, direction);
  }

  override mode(): MacMode {
    const word = this.#regs.fpsmr;
    return {
      loopback: gfmr.loop.get(this.#regs.gfmr) === 1,
      fullDuplex: fpsmr.fde.get(word) === 1,
      promiscuous: fpsmr.pro.get(word) === 1,
      rejectsBroadcast: fpsmr.bro.get(word) === 1,
      takesShort: fpsmr.rsh.get(word) === 1,
    };
  }

  override reset(): void {
    Object.assign(this.#regs, { gfmr: 0, fpsmr: 0, fcce: 0, fccm: 0 });
    this.update();
  }

  protected override get pendingEvents(): number {
    return this.#regs.fcce;
  }

  protected override get eventMask(): number {
    return this.#regs.fccm;
  }

  protected override raise(events: number): void {
    this.#regs.fcce |= events;
    this.request();
  }

  protected override placeOf(direction: Direction): Place {
    return placeInMemory(this.memory, (word) => this.page + fccCursors[direction][word], true);
  }

  protected override filler(): number {
    const at = this.engine.muramAt(this.half(fccParameters.padptr), 1);
    return at < 0 ? 0 : this.memory.read8(at);
  }

  protected override checkSetUp(direction: Direction): void {
    super.checkSetUp(direction);
    const size = this.half(fccParameters.mrblr);
    if (direction === "rx" && size > 0 && (size < SHORTEST_FRAME || size % BUFFER_UNIT !== 0)) {
      this.want("MRBLR", size, "a multiple of 32, and at least 64");
    }
  }
}
