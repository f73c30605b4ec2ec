import type { RegisterAccessInfo, RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Placement, Unit } from "../../quicc/model/unit.ts";
import * as layout from "../layout.ts";
import { iadd, IRAM_BASE, IRAM_READY, IRAM_SIZE } from "../layout.ts";
import { rules } from "../rules.ts";

/** What a QUICC Engine's instruction RAM holds. */
export interface MicrocodeInfo {
  /** Whether IREADY lets the RISCs use it. */
  readonly ready: boolean;
  /** The stretches that have been written, by their offsets in bytes. */
  readonly segments: readonly { readonly offset: number; readonly code: readonly number[] }[];
}

/** The instruction RAM, reached through an address and a data register, and the RISCs' traps. */
export class InstructionRam extends Unit {
  readonly #regs: RegisterValues<typeof layout.iram>;
  /** `filled` says that the word at IADD has been written since IADD was. */
  readonly #state = this.keep({ words: new Map<number, number>(), filled: false });

  constructor(context: DeviceContext, placement: Placement) {
    super(context, placement);
    // A `firmware` node says that the boot loader has uploaded some.
    const reset = this.node.children.has("firmware") ? IRAM_READY : 0;
    this.#regs = this.map({ ...layout.iram, iready: { ...layout.iram.iready, reset } }, {
      hooks: {
        iadd: {
          onWrite: () => {
            this.#state.filled = false;
          },
        },
        idata: {
          value: () => this.#state.words.get(this.#offset) ?? 0,
          onRead: () => this.#advance(),
          onWrite: (word, access) => this.#store(word, access),
        },
      },
    });
    for (let risc = 0; risc < layout.riscsOf(this.node); risc++) {
      const at = this.engine.family.base + layout.offsets.traps + risc * layout.TRAPS_STRIDE;
      this.map(layout.traps, { at, name: `risc${risc + 1}` });
    }
  }

  get ready(): boolean {
    return (this.#regs.iready & IRAM_READY) !== 0;
  }

  inspect(): MicrocodeInfo {
    const segments: { offset: number; code: number[] }[] = [];
    for (const [offset, word] of [...this.#state.words].sort(([a], [b]) => a - b)) {
      const last = segments.at(-1);
      if (last && last.offset + 4 * last.code.length === offset) last.code.push(word);
      else segments.push({ offset, code: [word] });
    }
    return { ready: this.ready, segments };
  }

  override diagnose(): void {
    const words = this.#state.words.size;
    if (words > 0 && !this.ready) this.report(rules.microcodeNotReady, { words });
  }

  get #offset(): number {
    return iadd.address.get(this.#regs.iadd) - IRAM_BASE;
  }

  #store(word: number, { from }: RegisterAccessInfo): void {
    const offset = this.#offset;
    const address = offset + IRAM_BASE;
    if (offset < 0 || offset >= IRAM_SIZE || offset % 4 !== 0) {
      this.report(rules.iramAddress, { address }, from);
    } else {
      if (this.#state.filled) this.report(rules.iramNoIncrement, { address }, from);
      this.#state.words.set(offset, word);
      this.#state.filled = true;
    }
    this.#advance();
  }

  #advance(): void {
    const word = this.#regs.iadd;
    if (!iadd.aie.get(word)) return;
    this.#regs.iadd = iadd.address.put(iadd.address.get(word) + 4, word);
    this.#state.filled = false;
  }
}
