// Tegra's combined UART, from Linux's tegra-tcu.c: bytes travel in two of the HSPs' mailboxes.
import { fields } from "../../../engine/registers/fields.ts";

export const COMPATIBLE = ["nvidia,tegra194-tcu"];

/** A mailbox's word. The first byte is the lowest. */
export const packet = fields({ bytes: { bits: [23, 0] }, count: { bits: [25, 24] } });
export const BYTES_PER_PACKET = 3;
