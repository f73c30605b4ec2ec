import type { Window } from "../../../../formats/devicetree/addresses.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import { KIB } from "../../../../engine/support/units.ts";
import { descendantsOf, isCompatible } from "../../../../formats/devicetree/node.ts";
import type { NodeContext } from "../../../../platform/binding.ts";
import { muramPoolsOf } from "../layout/engine.ts";
import { channelPagesOf, QMC_COMPATIBLES } from "../layout/tdm.ts";

const LARGEST = 128 * KIB;
const WHY_LARGEST = "socsh knows no MURAM above 128 KiB; `muram` shows the room in this one";

/** A stretch of MURAM. */
export interface MuramBlock {
  readonly offset: number;
  readonly size: number;
  /** Who has it; `null` if it is free. */
  readonly owner: string | null;
}

/** How to allocate MURAM. */
export interface MuramOptions {
  /** A power of two; 8 by default, as descriptors need. */
  readonly align?: number;
  /** The one offset that will do. */
  readonly at?: number;
  /** The name under which `blocks` lists it. */
  readonly owner?: string;
}

/** Hands out the MURAM that the tree gives the host: first fit, and cleared. */
export class MuramAllocator extends Component {
  readonly #bus: Bus;
  readonly #base: number;
  readonly #pools: readonly Window[];
  readonly #state: { used: MuramBlock[] };

  /** @internal */
  constructor({ machine, name, node }: NodeContext, base: number) {
    super(machine, name, `${name}/muram`);
    this.#bus = machine.bus;
    this.#base = base;
    const fromBase = (window: Window): Window => ({ ...window, address: window.address - base });
    this.#pools = muramPoolsOf(node).map(fromBase).filter(({ address }) => address >= 0)
      .sort((a, b) => a.address - b.address);
    // A tree should keep these out of its pools, but nothing is lost by being careful.
    const reserved = descendantsOf(node).filter((it) => isCompatible(it, ...QMC_COMPATIBLES))
      .flatMap(channelPagesOf).map(fromBase)
      .map(({ address, size, name }) => ({ offset: address, size, owner: name! }));
    this.#state = this.keep({ used: reserved });
  }

  /** The offset of `size` bytes. */
  allocate(size: number, { align = 8, at, owner = "user" }: MuramOptions = {}): number {
    checkRange("a block's size", size, 1, LARGEST, WHY_LARGEST);
    if (checkRange("an alignment", align, 1, LARGEST, WHY_LARGEST) & (align - 1)) {
      throw new SocError(`an alignment must be a power of two, not ${align}`);
    }
    if (at !== undefined) checkRange("an offset", at, 0, LARGEST, WHY_LARGEST);
    const gaps = this.#gaps();
    for (const gap of gaps) {
      const offset = at ?? Math.ceil(gap.offset / align) * align;
      if (offset < gap.offset || offset + size > gap.offset + gap.size) continue;
      this.#state.used.push({ offset, size, owner: String(owner) });
      this.#bus.writeBytes(this.addressOf(offset), new Uint8Array(size));
      return offset;
    }
    const place = at === undefined ? "" : ` at ${hex(at)}`;
    throw new SocError(`the MURAM of ${this.name} has no room for ${size} bytes${place}`, {
      hint: this.#pools.length === 0
        ? "the tree needs an fsl,cpm-muram-data node"
        : `the largest free block has ${Math.max(0, ...gaps.map(({ size }) => size))} bytes`,
    });
  }

  /** Gives a block back. */
  free(offset: number): void {
    const index = this.#state.used.findIndex((block) => block.offset === offset);
    if (index >= 0) {
      this.#state.used.splice(index, 1);
      return;
    }
    throw new SocError(`no block of MURAM starts at ${hex(offset)}`, {
      hint: "`muram list` shows the blocks; they go by their offsets",
    });
  }

  /** The physical address of an offset. */
  addressOf(offset: number): number {
    return this.#base + offset;
  }

  /** The blocks in use and the free ones, in order. */
  blocks(): MuramBlock[] {
    return [...this.#state.used, ...this.#gaps()].sort((a, b) => a.offset - b.offset);
  }

  #gaps(): MuramBlock[] {
    const used = this.#state.used.toSorted((a, b) => a.offset - b.offset);
    return this.#pools.flatMap(({ address, size }) => {
      const gaps: MuramBlock[] = [];
      let offset = address;
      for (const block of [...used, { offset: address + size, size: 0 }]) {
        const end = Math.min(block.offset, address + size);
        if (end > offset) gaps.push({ offset, size: end - offset, owner: null });
        offset = Math.max(offset, block.offset + block.size);
      }
      return gaps;
    });
  }
}
