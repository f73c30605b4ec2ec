// The faults of a Cortex-R, in words.
import { hex } from "../../../engine/support/format.ts";
import type { Intent } from "../../../interfaces/remoteproc/execution/engine.ts";
import { type Exception, exceptions, FAULT_ON_WRITE, faultStatus } from "./layout.ts";
import type { FaultDetails } from "../rules.ts";

export interface Fault extends Omit<FaultDetails, "core"> {
  readonly exception: Exception;
  /** For an abort: what DFSR and DFAR, or IFSR and IFAR, get. */
  readonly status?: number;
  readonly address?: number;
}

function abort(intent: Intent, address: number, status: number, what: string, fix: string): Fault {
  return {
    exception: intent === "fetch" ? exceptions.prefetchAbort : exceptions.dataAbort,
    status: status | (intent === "write" ? FAULT_ON_WRITE : 0),
    address,
    cause: `its ${intent} at ${hex(address)} ${what}`,
    fix,
  };
}

export const faults = {
  busError: (intent: Intent, address: number): Fault =>
    abort(intent, address, faultStatus.external, "is a bus error", "check the address"),
  misaligned: (intent: Intent, address: number): Fault =>
    abort(intent, address, faultStatus.alignment, "is not aligned", "align the data"),
  outsideRegions: (intent: Intent, address: number): Fault =>
    abort(
      intent,
      address,
      faultStatus.background,
      "is in no region of the MPU",
      "add a region for it, or set BR in SCTLR",
    ),
  forbidden: (intent: Intent, address: number, region: number | undefined): Fault =>
    abort(
      intent,
      address,
      faultStatus.permission,
      `is forbidden by ${region === undefined ? "the default memory map" : `MPU region ${region}`}`,
      region === undefined
        ? "no code runs from 0x80000000 up until an MPU region allows it"
        : "check the region's AP and XN bits; the highest region that covers an address decides",
    ),
  breakpoint: (address: number): Fault =>
    abort("fetch", address, faultStatus.debug, "finds BKPT", "no debugger is attached"),
  undefined: (address: number): Fault => ({
    exception: exceptions.undefined,
    cause: `it cannot run what is at ${hex(address)}`,
    fix: "check that this is code, and that CPACR and FPEXC enable the FPU before it is used",
  }),
};
