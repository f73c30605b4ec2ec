// Ethernet on an SCC of either CPM, as Linux's mac-scc.c drives it.
import type { DeviceContext } from "../../../../platform/binding.ts";
import { serialCursors } from "../../quicc/layout/descriptor.ts";
import type { Direction } from "../../quicc/layout/engine.ts";
import { gsmrL } from "../../quicc/layout/serial.ts";
import { type Place, placeInMemory } from "../../quicc/model/place.ts";
import { sccEthernet, sccParameters, sccPsmr } from "../layout/cpm.ts";
import type { MacMode, ReceiveSettings } from "./mac.ts";
import { CpmEthernet, runsEthernet } from "./risc.ts";

/** An SCC whose node is one of Ethernet. It runs at 10 Mbit/s, from rings in MURAM. */
export class SccEthernet extends CpmEthernet {
  protected override readonly parameters = sccParameters;
  readonly #regs = this.map(sccEthernet, {
    hooks: {
      scce: this.eventCheck.hooks,
      gsmrL: { onWrite: (value) => this.checkGeneralMode(value, gsmrL) },
      psmr: {
        onWrite: (value) =>
          this.refuse(value, [
            [sccPsmr.hbc, "the heartbeat"],
            [sccPsmr.fc, "forced collisions"],
            [sccPsmr.sip, "an external CAM"],
          ]),
      },
    },
    onChange: () => this.update(),
  });

  constructor(context: DeviceContext) {
    super(context, undefined, {
      kind: "scc",
      topSpeed: 10,
      eventRegister: "SCCE",
      duplexBit: "FDE and LPB in PSMR",
      isExternal: false,
    });
  }

  override isEnabled(direction: Direction): boolean {
    return runsEthernet(this.#regs.gsmrL, gsmrL, direction);
  }

  override mode(): MacMode {
    const { psmr } = this.#regs;
    return {
      loopback: gsmrL.loop.get(this.#regs.gsmrL) === 1,
      fullDuplex: sccPsmr.fde.get(psmr) === 1,
      promiscuous: sccPsmr.pro.get(psmr) === 1,
      rejectsBroadcast: sccPsmr.bro.get(psmr) === 1,
      takesShort: sccPsmr.rsh.get(psmr) === 1,
    };
  }

  /** IAM chooses between the one address and the table. */
  override receiveSettings(): ReceiveSettings {
    const unused = sccPsmr.iam.get(this.#regs.psmr) ? "station" : "individuals";
    return { ...super.receiveSettings(), [unused]: undefined };
  }

  override reset(): void {
    Object.assign(this.#regs, { gsmrL: 0, gsmrH: 0, psmr: 0, scce: 0, sccm: 0 });
    this.update();
  }

  protected override get pendingEvents(): number {
    return this.#regs.scce;
  }

  protected override get eventMask(): number {
    return this.#regs.sccm;
  }

  protected override raise(events: number): void {
    this.#regs.scce |= events;
    this.request();
  }

  protected override placeOf(direction: Direction): Place {
    return placeInMemory(this.memory, (word) => this.page + serialCursors[direction][word]);
  }

  protected override filler(): number {
    return this.half(sccParameters.pads) & 0xff;
  }
}
