import type { Bus } from "../../../../../engine/bus/bus.ts";
import type { Field } from "../../../../../engine/registers/fields.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import type { Steps } from "../../../../../engine/time/task.ts";
import type { PdspSpec } from "../../qmss/tree.ts";
import { signatures } from "../../qos/layout.ts";
import { FIRMWARES, IMAGE_MARK, pdspControl, type PdspFirmware, SYNC } from "../layout.ts";

/** Where a firmware looks for its PDSP's number, counted from 1. */
const NUMBER = 0x18 / 4;

/** The host's side of a PDSP: loading it, its shared RAM, and one command at a time. */
export class PdspPort {
  readonly spec: PdspSpec;
  readonly #machine: Machine;
  readonly #bus: Bus;
  #busy = false;

  constructor(machine: Machine, spec: PdspSpec) {
    this.spec = spec;
    this.#machine = machine;
    this.#bus = machine.bus;
  }

  /** A word of the shared RAM. */
  read(index: number): number {
    return this.#bus.read32(this.spec.ram.address + 4 * index);
  }

  readAll(index: number, length: number): number[] {
    return Array.from({ length }, (_, i) => this.read(index + i));
  }

  /** Writes words of the shared RAM, the last one first, as a command needs. */
  write(index: number, words: ArrayLike<number>): void {
    for (let i = words.length - 1; i >= 0; i--) {
      this.#bus.write32(this.spec.ram.address + 4 * (index + i), words[i]);
    }
  }

  /** Stops, loads and starts the PDSP. Gives the firmware that then runs, by its signature. */
  *load(image: PdspFirmware | Uint8Array): Steps<PdspFirmware> {
    const bus = this.#bus;
    const { id, control, iram } = this.spec;
    const { enable, running, notReset, start } = pdspControl;
    bus.write32(control, bus.read32(control) & ~enable.mask);
    yield* this.#until(() => running.get(bus.read32(control)) === 0, "to stop");
    for (const { at } of Object.values(signatures)) this.write(at, [0]);
    this.write(NUMBER, [id + 1]);
    wordsOf(image).forEach((word, i) => bus.write32(iram.address + 4 * i, word));
    this.write(0, [SYNC]);
    bus.write32(control, bus.read32(control) & ~(start.mask | notReset.mask));
    bus.write32(control, bus.read32(control) | enable.mask);
    yield* this.#until(() => this.read(0) === 0, "to start");
    const signed = (["qos", "qos-scheduler"] as const)
      .find((name) => this.read(signatures[name].at) === signatures[name].magic);
    return signed ?? (typeof image === "string" ? image : "acc48");
  }

  /** Calls `issue` when it is this command's turn, and `finish` when its `byte` has cleared. */
  command<T>(byte: Field, issue: () => void, finish: () => T): Pending<T> {
    let issued = false;
    const isClear = (): boolean => byte.get(this.read(0)) === 0;
    const done = this.#until(() => {
      if (!issued && !this.#busy && isClear()) {
        issue();
        issued = this.#busy = true;
      }
      return issued && isClear();
    }, "to carry out a command");
    done.whenDone(() => {
      this.#busy &&= !issued;
    });
    return done.map(finish);
  }

  #until(look: () => boolean, what: string): Pending<boolean> {
    return this.#machine.until(look, { what: `pdsp${this.spec.id} ${what}` });
  }
}

/** A firmware file has big-endian words. */
function wordsOf(image: PdspFirmware | Uint8Array): number[] {
  if (typeof image === "string") return [IMAGE_MARK, FIRMWARES.indexOf(image)];
  const word = (at: number): number => [0, 1, 2, 3].reduce((sum, i) => sum << 8 | image[at + i], 0);
  return Array.from({ length: Math.ceil(image.length / 4) }, (_, i) => word(4 * i));
}
