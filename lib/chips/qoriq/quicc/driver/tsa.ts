import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { Driver } from "../../../../platform/driver.ts";
import { type Direction, DIRECTIONS } from "../layout/engine.ts";
import { diagnostics, formatOf, numberedChildren, routesOf, tdmMode } from "../layout/tdm.ts";

/** The host's driver for the time-slot assigner: it writes the tree's routes to SI RAM. */
export abstract class TsaDriver extends Driver {
  protected readonly io: Bus = this.bus.inOrder("big");
  protected readonly address: number = this.window().address;
  /** The nodes of the TDMs, by number. */
  protected readonly tdms: ReadonlyMap<number, TreeNode> = numberedChildren(this.node);
  readonly #format = formatOf(this.node);

  override probe(): void {
    for (const [tdm, node] of this.tdms) {
      if (tdm >= this.#format.tdms) throw node.error(`the chip has no TDM ${tdm}`);
      for (const direction of DIRECTIONS) this.#writeRoutes(tdm, node, direction);
      this.setMode(tdm, modeOf(node));
    }
    this.enable();
  }

  /** Sends a TDM's output back to its input inside the chip, or stops that. TDMa is 0. */
  setLoopback(tdm: number, loopback: boolean): void {
    const node = this.tdms.get(tdm);
    if (!node) {
      throw new SocError(`the tree gives ${this.name} no TDM ${tdm}`, {
        hint: `it has ${[...this.tdms.keys()].join(" and ") || "none"}`,
      });
    }
    const sdm = loopback ? diagnostics.loopback : diagnostics.normal;
    this.setMode(tdm, tdmMode.sdm.put(sdm, modeOf(node)));
  }

  /** The offsets in SI RAM between which a TDM's routes go. */
  protected abstract tableOf(tdm: number, direction: Direction): [number, number];

  protected abstract setMode(tdm: number, mode: number): void;

  /** Starts the TDMs that the tree has. */
  protected abstract enable(): void;

  #writeRoutes(tdm: number, node: TreeNode, direction: Direction): void {
    const { entry, entrySize, selects, serials } = this.#format;
    const longest = 2 ** entry.cnt.width;
    const property = `fsl,${direction}-ts-routes`;
    const words = routesOf(node, direction).flatMap(({ count, serial }) => {
      if (serial > serials.length || count > 64) throw node.error(`${property} has a bad route`);
      const word = entry.csel.put(selects[serials[serial - 1]] ?? 0, entry.byte.mask);
      return Array.from(
        { length: Math.ceil(count / longest) },
        (_, i) => entry.cnt.put(Math.min(longest, count - i * longest) - 1, word),
      );
    });
    words.push((words.pop() ?? 0) | entry.last.mask);
    const [start, end] = this.tableOf(tdm, direction);
    if (start + words.length * entrySize > end) throw node.error(`${property} overflows SI RAM`);
    const table = this.window(1).address + start;
    words.forEach((word, i) => {
      if (entrySize === 4) this.io.write32(table + 4 * i, word);
      else this.io.write16(table + 2 * i, word);
    });
  }
}

function modeOf(node: TreeNode): number {
  const flag = (property: string): number => Number(node.has(`fsl,${property}`));
  const { rfsd, tfsd, crt, ce, fe, dsc } = tdmMode;
  return rfsd.put(node.cell("fsl,rx-frame-sync-delay-bits") ?? 0) |
    tfsd.put(node.cell("fsl,tx-frame-sync-delay-bits") ?? 0) |
    crt.put(flag("common-rxtx-pins")) | ce.put(flag("clock-falling-edge")) |
    fe.put(flag("fsync-rising-edge")) | dsc.put(flag("double-speed-clock"));
}
