// The Peripheral Access Management Units, after Linux's fsl_pamu.c and NXP's libos.
import { checkRange } from "../../../engine/support/errors.ts";
import type { Initiator, Purpose } from "../../../engine/bus/initiator.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { unknownName } from "../../../engine/support/suggest.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import * as layout from "./layout.ts";
import { control, interrupts, MAX_LIODN, type Paace, paace, violation } from "./layout.ts";
import { rules } from "./rules.ts";
import { bypassRegisterOf, type Master, mastersOf, unitsOf } from "./tree.ts";
import { type PamuFault, type PamuWalk, type ReadMemory, tablesOf, walk } from "./walk.ts";

/** The PAMUs and their devices as inspection shows them. */
export interface PamuInfo {
  readonly name: string;
  readonly units: readonly {
    readonly index: number;
    readonly address: number;
    readonly mode: "bypassed" | "gate closed" | "disabled" | "enabled";
    /** The address of its primary table. */
    readonly table: number;
    /** The violation in its registers. */
    readonly violation: { readonly liodn: number; readonly address: number } | null;
  }[];
  readonly devices: readonly {
    readonly name: string;
    readonly unit: number;
    readonly liodn: number;
    /** Its primary entry, if the table has one. */
    readonly entry: Paace | null;
  }[];
}

/** What each fault puts in AVS1. */
const CODES: Readonly<Record<Exclude<PamuFault, "table-unreadable">, number>> = {
  "gate-closed": violation.gateClosed.mask,
  "liodn-beyond-table": violation.badLiodn.put(1),
  "liodn-not-valid": violation.badLiodn.put(2),
  "outside-window": violation.outsideWindow.put(1),
  "no-permission": violation.noPermission.put(1),
  "operation-not-mapped": violation.badOperation.put(1),
};

type Unit = RegisterValues<typeof layout.unit>;

/** A chip's PAMUs. They check and translate what devices access, by each device's LIODN. */
export class Pamu extends Device {
  override readonly standIns: readonly string[] = [
    "a device with a LIODN but no fsl,iommu-parent is behind the first PAMU",
    "windows and their targets lose the address bits below their size",
  ];
  readonly #addresses = unitsOf(this.node);
  readonly #bypass = bypassRegisterOf(this.node);
  readonly #units: Unit[];
  readonly #masters = new Map<string, Master>();
  readonly #violationLine = this.interrupt(0, { name: "violation" });
  readonly #errorLine = this.interrupt(1, { name: "error" });
  readonly #read: ReadMemory = (address, length) => {
    const { bus } = this.machine;
    return address + length <= 2 ** 48 && bus.isRam(address, length)
      ? bus.peek(address, length)
      : undefined;
  };

  constructor(context: DeviceContext) {
    super(context);
    if (this.#addresses.length === 0) throw this.node.error("has no reg, and no child with one");
    this.#units = this.#addresses.map((at, index) => this.#mapUnit(at, index));
    for (const master of mastersOf(this.node)) {
      const { initiator } = context.busOf(master.node);
      const outer = initiator.translate;
      this.#masters.set(initiator.name, master);
      initiator.translate = (address, purpose) => {
        const seen = outer ? outer(address, purpose) : address;
        return seen === undefined ? undefined : this.#translate(master, initiator, seen, purpose);
      };
    }
  }

  /** The PAMUs and their devices, without side effects. */
  inspect(): PamuInfo {
    return {
      name: this.name,
      units: this.#units.map((regs, index) => ({
        index,
        address: this.#addresses[index],
        mode: this.#modeOf(index),
        table: tablesOf(regs).PAACT[0],
        violation: violation.valid.get(regs.avs1)
          ? { liodn: violation.liodn.get(regs.avs1), address: regs.avah * 2 ** 32 + regs.aval }
          : null,
      })),
      devices: [...this.#masters].map(([name, master]) => {
        const liodn = this.#liodnOf(master);
        const [base, limit] = tablesOf(this.#units[master.unit]).PAACT;
        const at = base + liodn * paace.size;
        const bytes = at < limit ? this.#read(at, paace.size) : undefined;
        return { name, unit: master.unit, liodn, entry: bytes ? layout.decodePaace(bytes) : null };
      }),
    };
  }

  /** The LIODN that a device has now. */
  liodnOf(device: string): number {
    return this.#liodnOf(this.#master(device));
  }

  /** What would become of an access by a device, or with a LIODN at the first PAMU. */
  explain(who: string | number, address: number, verb: "read" | "write" = "read"): PamuWalk {
    checkRange("an address", address, 0, 2 ** 48 - 1, "a bus address has 48 bits");
    const master = typeof who === "number" ? undefined : this.#master(who);
    const liodn = master
      ? this.#liodnOf(master)
      : checkRange("a LIODN", Number(who), 0, MAX_LIODN, "it has 12 bits");
    const unit = master?.unit ?? 0;
    if (this.#isBypassed(unit)) return { physical: address, fault: null, steps: [] };
    return walk(this.#units[unit], this.#read, { liodn, address, verb });
  }

  #master(device: string): Master {
    const master = this.#masters.get(device);
    if (master) return master;
    throw unknownName("device behind a PAMU", device, this.#masters.keys(), "`pamu` lists them");
  }

  #mapUnit(at: number, index: number): Unit {
    const regs: Unit = this.map(layout.unit, {
      at,
      name: `pamu${index}`,
      hooks: {
        pics: {
          onWrite: (word): void => {
            regs.pics &= ~(word & (interrupts.violation.mask | interrupts.error.mask));
          },
        },
      },
      onChange: () => this.#updateInterrupts(),
    });
    return regs;
  }

  #peekWord(address: number | undefined): number {
    if (address === undefined) return 0;
    return this.machine.bus.peek(address, 4).reduce((word, byte) => word * 256 + byte);
  }

  /** A register that reads 0 has not been set as the boot loader would: then the tree counts. */
  #liodnOf({ register, stated }: Master): number {
    return (this.#peekWord(register) || (stated[0] ?? 0)) & MAX_LIODN;
  }

  #isBypassed(unit: number): boolean {
    return (this.#peekWord(this.#bypass) & 0x8000_0000 >>> unit) !== 0;
  }

  #modeOf(unit: number): PamuInfo["units"][number]["mode"] {
    const { pc } = this.#units[unit];
    if (this.#isBypassed(unit)) return "bypassed";
    if (control.gateClosed.get(pc)) return "gate closed";
    return control.enable.get(pc) ? "enabled" : "disabled";
  }

  #translate(
    master: Master,
    from: Initiator,
    address: number,
    purpose: Purpose,
  ): number | undefined {
    const { unit } = master;
    const regs = this.#units[unit];
    if (!(regs.pc & (control.enable.mask | control.gateClosed.mask))) return address;
    const verb = purpose === "peek" ? undefined : purpose;
    if (this.#isBypassed(unit)) {
      const misled = verb && control.enable.get(regs.pc);
      if (misled) this.report(rules.bypassed, { unit, register: this.#bypass! }, from);
      return address;
    }
    const access = { liodn: this.#liodnOf(master), address, verb };
    const { physical, fault } = walk(regs, this.#read, access, false);
    if (!fault || !verb) return physical ?? undefined;
    const { steps } = walk(regs, this.#read, access);
    if (fault === "table-unreadable") this.#logError(regs, steps.at(-1)!.address);
    else this.#logViolation(regs, violation.liodn.put(access.liodn, CODES[fault]), address);
    this.report(rules.violation, { ...access, verb, fault, steps }, from);
    this.#updateInterrupts();
    return undefined;
  }

  /** The registers keep the first violation until software clears it. */
  #logViolation(regs: Unit, status: number, address: number): void {
    if (violation.valid.get(regs.avs1)) return;
    regs.avs1 = status | violation.valid.mask;
    regs.avah = address / 2 ** 32;
    regs.aval = address % 2 ** 32;
    regs.pics |= interrupts.violation.mask;
  }

  #logError(regs: Unit, address: number): void {
    if (regs.poes1) return;
    regs.poes1 = 1;
    regs.poeah = address / 2 ** 32;
    regs.poeal = address % 2 ** 32;
    regs.pics |= interrupts.error.mask;
  }

  #updateInterrupts(): void {
    // Each status bit lies just above its enable.
    const raised = this.#units.reduce((bits, { pics }) => bits | pics & pics << 1, 0);
    this.#violationLine.set(interrupts.violation.get(raised) === 1);
    this.#errorLine.set(interrupts.error.get(raised) === 1);
  }
}
