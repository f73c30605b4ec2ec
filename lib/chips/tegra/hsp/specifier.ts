// What `mboxes` says after an HSP's phandle, from Linux's dt-bindings/mailbox/tegra186-hsp.h.
import { fields } from "../../../engine/registers/fields.ts";

export const mailboxTypes = { doorbell: 0, mailbox: 1, sharedSemaphore: 2, arbitratedSemaphore: 3 };

const first = fields({ type: { bits: [7, 0] }, wide: { bit: 8 } });
const second = fields({ index: { bits: [23, 0] } });
/** The binding's drafts of 2016 have a single cell. */
const single = fields({ type: { bits: [31, 16] }, index: { bits: [15, 0] } });

export interface Specifier {
  readonly type: number;
  /** A doorbell's master, or the number of anything else. */
  readonly index: number;
  /** Whether a shared mailbox is to carry 128 bits. */
  readonly wide: boolean;
}

export function specifierOf(cells: readonly number[]): Specifier {
  const [a, b] = cells;
  if (b === undefined) return { type: single.type.get(a), index: single.index.get(a), wide: false };
  return { type: first.type.get(a), index: second.index.get(b), wide: first.wide.get(a) === 1 };
}
