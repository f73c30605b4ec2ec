// The error logs of the L3 interconnect, from Linux's omap_l3_noc.h and omap_l3_noc.c.
import { fields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import type { Variant } from "./chips.ts";

export const main = fields({ valid: { bit: 0 }, custom: { bit: 1 }, clear: { bit: 31 } });
export const request = fields({ fetch: { bit: 0 }, supervisor: { bit: 1 }, debug: { bit: 3 } });

/** A target's log. A standard error fills the first half, and a custom one the second. */
export const errorLog = registers({
  main: { offset: 0x48, writable: 0, fields: main, standIn: "bit 0 says that an error is logged" },
  hdr: { offset: 0x4c, access: "read-only" },
  mstaddr: { offset: 0x50, access: "read-only" },
  info: { offset: 0x58, access: "read-only", fields: request },
  slvofslsb: { offset: 0x5c, access: "read-only" },
  cinfoInfo: { offset: 0x64, access: "read-only", fields: request },
  cinfoMstaddr: { offset: 0x68, access: "read-only" },
  cinfoOpcode: { offset: 0x6c, access: "read-only" },
});

/** Element 0 is for application errors, and element 1 for a debugger's. */
export const flagmux = registers({
  mask: { offset: 0x8, count: 2, stride: 8, reset: 0xffff_ffff, standIn: "its reset value" },
  regerr: { offset: 0xc, count: 2, stride: 8, access: "read-only" },
});

export const APPLICATION = 0;
export const DEBUG = 1;

export const OPCODES = [
  "Idle",
  "Write",
  "Read",
  "ReadEx",
  "Read Link",
  "Write Non-Posted",
  "Write Conditional",
  "Write Broadcast",
];

/** An error of the L3 interconnect, decoded. */
export interface L3Error {
  /** A custom error is a target's refusal; a standard one is the interconnect's own. */
  readonly type: "standard" | "custom";
  readonly master: string;
  readonly target: string;
  readonly operation: string;
  /** A custom error has none. */
  readonly address: number | null;
  /** The error as Linux prints it. */
  readonly message: string;
}

/** Decodes a target's log. `read` gives one of its registers. */
export function decodeLog(
  variant: Variant,
  target: string,
  read: (register: keyof typeof errorLog & string) => number,
): L3Error {
  const custom = main.custom.get(read("main")) === 1;
  const address = custom ? null : read("slvofslsb");
  const id = variant.masterField.get(read(custom ? "cinfoMstaddr" : "mstaddr"));
  const master = variant.masters[id] ?? "UN IDENTIFIED";
  const operation = OPCODES[read(custom ? "cinfoOpcode" : "hdr") & 7];
  const info = read(custom ? "cinfoInfo" : "info");
  const message = [
    `L3 ${custom ? "Custom" : "Standard"} Error: MASTER ${master} TARGET ${target} (${operation})`,
    ...address === null ? [] : [`At Address: 0x${hex(address, 8).slice(2).toUpperCase()} `],
    `${request.fetch.get(info) ? "Opcode Fetch" : "Data Access"} ` +
    `in ${request.supervisor.get(info) ? "Supervisor" : "User"} mode ` +
    `during ${request.debug.get(info) ? "Debug" : "Functional"} access`,
  ].join(": ");
  return { type: custom ? "custom" : "standard", master, target, operation, address, message };
}
