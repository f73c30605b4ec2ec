// The region-based address translator of an R5F or an M4F. From TI's AddrTranslateP.c.
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";

export const REGIONS = 16;
export const REGION_STRIDE = 0x10;
/** Of the page that holds its registers. */
export const RAT_SIZE = 0x1000;

/** A region has 2 ** `size` bytes. */
export const ctrl = fields({ size: { bits: [5, 0] }, enable: { bit: 31 } });

const each = { count: REGIONS, stride: REGION_STRIDE };

export const rat = registers({
  ctrl: { ...each, offset: 0x20, fields: ctrl, writable: 0x8000_003f, standIn: "their number" },
  base: { ...each, offset: 0x24 },
  transL: { ...each, offset: 0x28 },
  transH: { ...each, offset: 0x2c, writable: 0xffff },
});
