import type { CpuInfo } from "../execution/executor.ts";
import type { LoadedTable } from "./search.ts";

/** What a remote core keeps in snapshots. */
export const initialState = () => ({
  phase: "reset" as "reset" | "starting" | "running" | "crashed",
  bootAddress: 0,
  frozen: false,
  reason: null as string | null,
  table: null as LoadedTable | null,
  /** How much of the trace buffer is written. */
  logged: 0,
  /** Whether its crash has yet to be logged. */
  dying: false,
  /** Mailbox messages that wait to be sent. */
  signals: [] as number[],
});

export type CoreState = ReturnType<typeof initialState>;

/** A remote core as inspection shows it. */
export interface RemoteCoreInfo {
  readonly name: string;
  /** `stalled` is by `stall`, by its IOMMU or for want of a clock. */
  readonly state: "reset" | "starting" | "running" | "stalled" | "crashed";
  /** Why it crashed. */
  readonly reason: string | null;
  readonly bootAddress: number;
  /** The device address at which it found its resource table. */
  readonly table: number | null;
  /** Its cores that have started, if it executes its image's own instructions. */
  readonly cpus?: readonly CpuInfo[];
}
