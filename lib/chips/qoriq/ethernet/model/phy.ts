// A PHY with only the registers of IEEE 802.3, clause 22.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import * as mii from "../layout/mii.ts";
import { bmcr, bmsr, type EthernetLink, type LinkMode, phyRegisters } from "../layout/mii.ts";

/** Stand-in: how long negotiation takes. On a board it takes a second or more. */
const NEGOTIATION_TIME = MILLISECOND;
const CONTROL_AT_RESET = bmcr.negotiate.mask | bmcr.speed100.mask | bmcr.fullDuplex.mask;
const ADVERTISED_AT_RESET = mii.ALL_MODES | mii.IEEE_802_3;
/** The bits of BMCR whose change takes the link down. */
const LINK_CONTROLS = bmcr.negotiate.mask | bmcr.powerDown.mask;
const DOWN: EthernetLink = { up: false, speed: 10, fullDuplex: false };

/** What a PHY is built as. */
export interface PhyOptions {
  /** Its address on its bus. A fixed link has none. */
  readonly address: number | null;
  readonly id?: number;
  /** The mode of a link that is not negotiated. */
  readonly fixed?: LinkMode;
}

/** A plain 10/100 PHY, and the cable that a script can pull. It starts with its link up. */
export class EthernetPhy extends Component {
  /** Its address on the management bus; `null` for a fixed link, which has no registers. */
  readonly address: number | null;
  readonly #options: PhyOptions;
  /** `offered` is what was advertised at the last negotiation, and `failed` is latched for BMSR. */
  readonly #state = this.keep({
    control: CONTROL_AT_RESET,
    advertised: ADVERTISED_AT_RESET,
    offered: ADVERTISED_AT_RESET,
    partner: mii.ALL_MODES,
    plugged: true,
    settled: true,
    failed: false,
  });
  readonly #settle = this.event("settle", () => {
    this.#state.settled = true;
    this.#traceLink(this.machine.internals.host, Number(this.link.up));
  });
  readonly #traceLink = this.tracePoint(
    "link",
    (up) => `${this.address === null ? "link" : `PHY ${this.address}`} ${up ? "up" : "down"}`,
  );

  /** @internal */
  constructor(machine: Machine, name: string, options: PhyOptions) {
    super(machine, name, `${name}/phy${options.address ?? ""}`);
    this.address = options.address;
    this.#options = options;
  }

  /** Its link, without side effects. While that is down, the mode means nothing. */
  get link(): EthernetLink {
    const { control, offered, partner, plugged, settled } = this.#state;
    if (this.loopsBack) return { up: true, ...mii.modeOf(control & ~bmcr.negotiate.mask, 0, 0)! };
    const mode = this.#options.fixed ?? mii.modeOf(control, offered, partner);
    const up = plugged && settled && !bmcr.powerDown.get(control);
    return mode ? { up, ...mode } : DOWN;
  }

  /** Plays the board: pulls the cable. */
  unplug(): void {
    this.#dropLink();
    this.#state.plugged = false;
  }

  /** Plays the board: plugs the cable into a partner, which can do any mode unless told otherwise. */
  plug(
    { speed, fullDuplex }: { readonly speed?: number; readonly fullDuplex?: boolean } = {},
  ): void {
    const { fixed } = this.#options;
    const fits = (mode: LinkMode): boolean =>
      mode.speed === (speed ?? mode.speed) && mode.fullDuplex === (fullDuplex ?? mode.fullDuplex);
    const partner = mii.MODES.filter(fits).reduce((bits, { bit }) => bits | bit, 0);
    if (fixed ? !fits(fixed) : partner === 0) {
      throw new SocError(`the link of ${this.name} cannot run in that mode`, {
        hint: fixed ? "the tree has fixed it" : "the PHY does 10 and 100 Mbit/s, at either duplex",
      });
    }
    Object.assign(this.#state, { partner, plugged: true });
    this.#negotiate();
  }

  /** A register, without the side effect of reading it. */
  peek(register: number): number {
    const { control, advertised, partner, failed } = this.#state;
    const { id = 1 } = this.#options;
    const { up } = this.link;
    const negotiated = up && bmcr.negotiate.get(control) === 1;
    switch (register) {
      case phyRegisters.bmcr:
        return control;
      case phyRegisters.bmsr:
        return mii.ABILITIES | bmsr.negotiated.put(Number(negotiated)) |
          bmsr.link.put(Number(up && !failed));
      case phyRegisters.id1:
        return id >>> 16;
      case phyRegisters.id2:
        return id & 0xffff;
      case phyRegisters.anar:
        return advertised;
      case phyRegisters.anlpar:
        return negotiated ? partner | mii.PARTNER_ACKNOWLEDGES | mii.IEEE_802_3 : 0;
      case phyRegisters.aner:
        return Number(negotiated);
      default:
        return 0;
    }
  }

  /** Whether it has a cable, and has yet to agree on a mode. */
  get isNegotiating(): boolean {
    return this.#state.plugged && !this.#state.settled;
  }

  /** @internal Whether what the controller sends comes back, and goes no further. */
  get loopsBack(): boolean {
    return bmcr.loopback.get(this.#state.control) === 1;
  }

  /** @internal Why no frame passes between the controller and the PHY's far side, if none does. */
  get obstacle(): string | undefined {
    const { control, plugged, settled } = this.#state;
    if (bmcr.isolate.get(control)) return "its PHY is isolated";
    if (bmcr.powerDown.get(control)) return "its PHY is powered down";
    if (this.link.up) return undefined;
    if (!plugged) return "its cable is pulled";
    return settled ? "its PHY and the partner have no mode in common" : "its PHY is negotiating";
  }

  /** @internal */
  read(register: number): number {
    const value = this.peek(register);
    if (register === phyRegisters.bmsr) this.#state.failed = false;
    return value;
  }

  /** @internal */
  write(register: number, value: number): void {
    const state = this.#state;
    if (register === phyRegisters.anar) state.advertised = value;
    if (register !== phyRegisters.bmcr) return;
    const resets = bmcr.reset.get(value) === 1;
    const restarts = resets || bmcr.restart.get(value) || (value ^ state.control) & LINK_CONTROLS;
    if (restarts) this.#dropLink();
    if (resets) state.advertised = ADVERTISED_AT_RESET;
    state.control = resets ? CONTROL_AT_RESET : value & ~bmcr.restart.mask;
    if (restarts && state.plugged) this.#negotiate();
  }

  #dropLink(): void {
    if (this.link.up) this.#traceLink(this.machine.internals.host, 0);
    this.#settle.cancel();
    Object.assign(this.#state, { settled: false, failed: true });
  }

  #negotiate(): void {
    this.#dropLink();
    this.#state.offered = this.#state.advertised;
    this.#settle.after(this.latency(NEGOTIATION_TIME));
  }
}
