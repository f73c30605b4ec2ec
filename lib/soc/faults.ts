import { Bus } from "../engine/bus/bus.ts";
import { checkWord, SocError } from "../engine/support/errors.ts";
import { hex } from "../engine/support/format.ts";
import { type InterruptLine, interruptPoint } from "../engine/bus/interrupt.ts";
import {
  byDelay,
  checkDelay,
  type Fault,
  type Occasions,
  stallPoint,
} from "../engine/diagnostics/upsets.ts";
import { Device } from "../platform/device.ts";
import { only } from "./catalog.ts";
import { families, type FamilyFaults } from "./families.ts";
import type { Soc } from "./soc.ts";

/**
 * Makes the hardware misbehave, to try a driver's error paths. Each call returns the fault's id.
 * Faults are part of the machine's state: snapshots hold them, and `why` names those that struck.
 *
 * ```ts
 * import { boot } from "socsh";
 * const soc = await boot("tegra186");
 * soc.faults.failMrq("clk", { nth: 2 });
 * [1, 2, 3].map(() => soc.bpmp.transfer("clk", Uint8Array.of(55, 0, 0, 7)).err); // [0, -5, 0]
 * ```
 */
export type Faults = CommonFaults & FamilyFaults;

export function faultsOf(soc: Soc): Faults {
  return Object.assign(new CommonFaults(soc), ...families.map((family) => family.faults?.(soc)));
}

/** The faults that any board can have. */
export class CommonFaults {
  readonly #soc: Soc;

  /** @internal */
  constructor(soc: Soc) {
    this.#soc = soc;
  }

  /** The faults injected and not cleared. */
  list(): Fault[] {
    return this.#soc.internals.upsets.list;
  }

  /** Ends one fault, or all. What was stalled or starved goes on, and a dropped level arrives. */
  clear(id?: number): void {
    for (const each of id === undefined ? this.list().map(({ id }) => id) : [id]) {
      const [kind, device, part] = this.#soc.internals.upsets.remove(each).split("\n");
      (this.#soc.interrupts.find((line) => interruptPoint(line) === kind) as InterruptLine)
        ?.recover();
      if (kind === "stall") this.#soc.model(Device, device).stall!(false);
      if (kind === "starve") this.#soc.model(Device, device).starve!(Number(part), false);
    }
  }

  /** Keeps a rise of an interrupt from software. A level stays unseen until it falls and rises. */
  dropInterrupt(line: number | string, occasions?: Occasions): number {
    return this.#interrupt("drop", line, Infinity, occasions);
  }

  /** Makes a rise of an interrupt arrive late. */
  delayInterrupt(line: number | string, nanoseconds: number, occasions?: Occasions): number {
    return this.#interrupt("delay", line, checkDelay(nanoseconds), occasions);
  }

  /** Stops a device's firmware, or a remote core, until the fault is cleared. */
  stall(device: string): number {
    const model = this.#able("stall", device);
    return this.#lasting(`stall ${model.name}`, stallPoint(model.name), () => model.stall!(true));
  }

  /** Restarts a device's firmware, as its watchdog would. */
  restart(device: string): number {
    const model = this.#able("restart", device);
    return this.#once(`restart ${model.name}`, model.name, () => model.restart!());
  }

  /** Makes a free queue or a buffer pool give nothing until the fault is cleared. */
  starve(device: string, queue: number): number {
    const model = this.#able("starve", device);
    const point = `starve\n${model.name}\n${queue}`;
    return this.#lasting(`starve ${model.name} ${queue}`, point, () => model.starve!(queue, true));
  }

  /** Flips bits of a word in memory; by default the lowest. */
  corrupt(address: number, bits = 1): number {
    const { internals, bus: host } = this.#soc;
    const mask = checkWord("the bits to flip", bits);
    if (!host.isRam(address, 4)) throw new SocError(`${hex(address)} is not in memory`);
    const bus = new Bus(
      internals,
      { name: "fault", kind: "fault", translate: undefined },
      host.byteOrder,
    );
    const what = `flip bits ${hex(mask)} of the word at ${hex(address)}`;
    return this.#once(what, "bus", () => bus.write32(address, bus.read32(address) ^ mask));
  }

  #interrupt(verb: string, which: number | string, delay: number, occasions?: Occasions): number {
    const named = this.#soc.interruptsCalled(which).map((line) => ({
      line,
      name: `${line.device}.${line.name}`,
    }));
    const { line, name } = only(named, `the interrupt ${which}`);
    const what = `${verb} a rise of the interrupt ${name}${byDelay(delay)}`;
    return this.#soc.internals.upsets.add(what, interruptPoint(line), delay, occasions);
  }

  #able(ability: "stall" | "restart" | "starve", device: string): Device {
    const able = this.#soc.models(Device).filter((model) => model[ability]);
    const names = this.#soc.devicesCalled(device).map(({ name }) => name);
    const meant = able.filter(({ name }) => names.includes(name));
    if (meant.length > 0) return only(meant, `"${device}"`);
    const hint = able.length > 0 ? `try ${able.map(({ name }) => name).join(", ")}` : undefined;
    throw new SocError(`${device} has nothing to ${ability}`, { hint });
  }

  #lasting(what: string, point: string, begin: () => void): number {
    const same = this.list().find((fault) => fault.what === what);
    if (same) throw new SocError(`fault ${same.id} does that already`);
    begin();
    return this.#strike(what, point.split("\n")[1], point, Infinity);
  }

  #once(what: string, device: string, act: () => void): number {
    const id = this.#strike(what, device, what, 1);
    act();
    return id;
  }

  #strike(what: string, device: string, point: string, count: number): number {
    const { upsets } = this.#soc.internals;
    const id = upsets.add(what, point, 0, { count });
    upsets.strike(device, point);
    return id;
  }
}
