// An MMU as inspection shows it.
import type { IommuFaultKind } from "./layout.ts";
import type { IommuWalk } from "./tables.ts";

/** A valid entry of the TLB. */
export interface IommuTlbEntry {
  readonly index: number;
  readonly address: number;
  readonly physical: number;
  readonly size: number;
  /** Below the base in LOCK: the walker does not replace it. */
  readonly locked: boolean;
  /** A global flush leaves it. */
  readonly preserved: boolean;
  readonly source: "walk" | "software";
  /** It came from the tables, and they say something else now. */
  readonly stale: boolean;
}

/** An access that did not translate. */
export interface IommuFault {
  readonly kind: IommuFaultKind;
  readonly address: number;
  readonly verb: "read" | "write";
  readonly master: string;
  readonly time: number;
  /** The tables as they were then; `null` if they had no part in it. */
  readonly walk: IommuWalk | null;
}

/** An MMU's set-up and condition. */
export interface IommuInfo {
  readonly name: string;
  readonly masters: readonly string[];
  /** `bypassed` is enabled, but not routed to by DSP_SYS_MMU_CONFIG; `gated` has no clock. */
  readonly state: "off" | "bypassed" | "translating" | "stalled" | "gated";
  readonly walker: boolean;
  readonly busErrorBack: boolean;
  readonly ttb: number;
  readonly lastFault: IommuFault | null;
}
