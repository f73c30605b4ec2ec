import type { Target } from "../../engine/bus/address_map.ts";
import type { Initiator } from "../../engine/bus/initiator.ts";
import type { CpuMemory } from "../../interfaces/remoteproc/execution/memory.ts";

/** An alias in which each word is one bit of another region. A write reads, modifies and writes. */
export class BitBand implements Target {
  readonly name = "bit band";
  readonly #memory: CpuMemory;
  readonly #target: number;

  constructor(memory: CpuMemory, target: number) {
    this.#memory = memory;
    this.#target = target;
  }

  read(offset: number, size: number): number {
    const { address, bit } = this.#locate(offset, size);
    return (this.#memory.read(address, size) ?? 0) >>> bit & 1;
  }

  write(offset: number, size: number, _order: boolean, _from: Initiator, value: number): void {
    const { address, bit } = this.#locate(offset, size);
    const old = this.#memory.read(address, size);
    if (old !== undefined) {
      this.#memory.write(address, size, old & ~(1 << bit) | (value & 1) << bit);
    }
  }

  /** The byte at an offset, without side effects. */
  peek(offset: number): number {
    const { address, bit } = this.#locate(offset, 1);
    return offset % 4 === 0 ? this.#memory.peek(address, 1) >>> bit & 1 : 0;
  }

  /** The region is reached with the same size as the alias. */
  #locate(offset: number, size: number): { address: number; bit: number } {
    const byte = offset >>> 5 & -size;
    return { address: this.#target + byte, bit: (offset >>> 2) - 8 * byte };
  }
}
