import type { Region } from "./address_map.ts";
import type { Initiator, Translate } from "./initiator.ts";
import { Page, PAGE_SIZE } from "./page.ts";
import { Ram } from "./ram.ts";

const ENTRIES = 64;
const NONE = Object.assign(new Page(), { live: false });

/** The pages of RAM that one bus has lately reached, by their addresses below 4 GiB. */
export class PageCache {
  readonly #numbers = new Int32Array(ENTRIES);
  readonly #pages: Page[] = new Array(ENTRIES).fill(NONE);
  readonly #initiator: Initiator;
  /** The translation under which they were reached. */
  #translate: Translate | undefined = undefined;

  constructor(initiator: Initiator) {
    this.#initiator = initiator;
  }

  /** The page that holds a whole access, if it is known. */
  find(address: number, size: number): Page | undefined {
    if (typeof address !== "number") return undefined;
    const number = address >>> 12;
    if (this.#numbers[number & (ENTRIES - 1)] !== number || address >>> 0 !== address) {
      return undefined;
    }
    const page = this.#pages[number & (ENTRIES - 1)];
    const hit = (address & (PAGE_SIZE - 1)) + size <= PAGE_SIZE && page.live &&
      this.#translate === this.#initiator.translate;
    return hit ? page : undefined;
  }

  /** Notes that `address` is `physical` in `region`, if the whole page around it is RAM too. */
  remember(address: number, physical: number, { start, end, origin, target }: Region): void {
    const first = physical - address % PAGE_SIZE;
    const { translate } = this.#initiator;
    if (
      address >>> 0 !== address || !(target instanceof Ram) || (translate && !translate.isFixed)
    ) return;
    if (translate !== this.#translate) this.#pages.fill(NONE);
    this.#translate = translate;
    if (first < start || first + PAGE_SIZE > end || (first - origin) % PAGE_SIZE !== 0) return;
    this.#numbers[(address >>> 12) & (ENTRIES - 1)] = address >>> 12;
    this.#pages[(address >>> 12) & (ENTRIES - 1)] = target.pageAt(first - origin) ?? NONE;
  }
}
