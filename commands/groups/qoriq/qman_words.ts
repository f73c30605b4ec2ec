// What the commands of BMan and QMan share.
import type { PrivateMemoryInfo } from "../../../lib/chips/qoriq/mod.ts";
import { formatSize, hex, MICROSECOND, type Soc } from "../../library.ts";
import { one, option } from "../../shell/command.ts";
import { upTo } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";

export const queueId = upTo(0xff_ffff, "a frame queue's id has 24 bits");
export const fqid = one(queueId);
export const portalOption = option("N", upTo(0x3ff), "the portal to use; by default the first");

/** Lets the managers finish what a command has set off. */
export function letSettle(soc: Soc): void {
  settle(soc, 50 * MICROSECOND);
}

export function memoryText(title: string, { address, size }: PrivateMemoryInfo): string {
  return size === 0 ? `no ${title} memory` : `${title} ${formatSize(size)} at ${hex(address)}`;
}
