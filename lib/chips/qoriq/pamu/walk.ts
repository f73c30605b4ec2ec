// How a PAMU judges one access. It reads memory through a function, and changes nothing.
import { hex } from "../../../engine/support/format.ts";
import type { RegisterValues } from "../../../engine/registers/layout.ts";
import { control, decodePaace, describePaace, operations, type Paace, paace } from "./layout.ts";
import { permissions, type unit } from "./layout.ts";

/** Why a PAMU refuses an access. */
export type PamuFault =
  | "gate-closed"
  | "liodn-beyond-table"
  | "liodn-not-valid"
  | "outside-window"
  | "no-permission"
  | "operation-not-mapped"
  | "table-unreadable";

/** What a PAMU makes of an access. */
export interface PamuWalk {
  /** Where the access goes, or `null` if it is refused. */
  readonly physical: number | null;
  readonly fault: PamuFault | null;
  /** The entries that were read, or that could not be. */
  readonly steps: readonly {
    readonly what: string;
    readonly address: number;
    readonly text: string;
  }[];
}

type Registers = RegisterValues<typeof unit>;
/** Gives `undefined` for what is not RAM. */
export type ReadMemory = (address: number, length: number) => Uint8Array | undefined;

const wide = (high: number, low: number): number => (high & 0xffff) * 2 ** 32 + low;

/** Where a PAMU's three tables start and end. */
export function tablesOf(regs: Registers): Record<"PAACT" | "SPAACT" | "OMT", [number, number]> {
  return {
    PAACT: [wide(regs.ppbah, regs.ppbal), wide(regs.pplah, regs.pplal)],
    SPAACT: [wide(regs.spbah, regs.spbal), wide(regs.splah, regs.splal)],
    OMT: [wide(regs.obah, regs.obal), wide(regs.olah, regs.olal)],
  };
}

/** Without a verb, only the translation counts. `explain` asks for the steps. */
export function walk(
  regs: Registers,
  read: ReadMemory,
  { liodn, address, verb }: { liodn: number; address: number; verb?: "read" | "write" },
  explain = true,
): PamuWalk {
  const steps: PamuWalk["steps"][number][] = [];
  const refuse = (fault: PamuFault): PamuWalk => ({ physical: null, fault, steps });
  if (control.gateClosed.get(regs.pc)) return refuse("gate-closed");
  if (!control.enable.get(regs.pc)) return { physical: address, fault: null, steps };
  const tables = tablesOf(regs);

  /** An entry of a table, or the fault of missing it. */
  const fetch = (table: keyof typeof tables, index: number, beyond: PamuFault) => {
    const [base, limit] = tables[table];
    const size = table === "OMT" ? operations.entrySize : paace.size;
    const at = base + index * size;
    const bytes = at < limit ? read(at, size) : undefined;
    if (explain) {
      const missing = at < limit ? "not in RAM" : `beyond the limit ${hex(limit)}`;
      const text = !bytes
        ? missing
        : table === "OMT"
        ? allowed(bytes)
        : describePaace(decodePaace(bytes));
      steps.push({ what: `${table}[${index}]`, address: at, text });
    }
    return bytes ?? (at < limit ? "table-unreadable" : beyond);
  };

  const primary = fetch("PAACT", liodn, "liodn-beyond-table");
  if (typeof primary === "string") return refuse(primary);
  let entry: Paace = decodePaace(primary);
  if (!entry.valid || entry.secondary) return refuse("liodn-not-valid");
  let { size } = entry;
  let offset = address - (entry.address - entry.address % size);
  if (offset < 0 || offset >= size) return refuse("outside-window");
  if (entry.subwindows) {
    const part = size / entry.subwindows;
    const index = Math.floor(offset / part);
    if (index > 0) {
      const secondary = fetch("SPAACT", entry.firstSecondary + index - 1, "outside-window");
      if (typeof secondary === "string") return refuse(secondary);
      entry = decodePaace(secondary);
      if (!entry.secondary) return refuse("outside-window");
    }
    offset %= part;
    size = entry.subwindowSize;
    if (!entry.valid || offset >= size || part < 1) return refuse("outside-window");
  }
  if (verb && !(permissions[entry.access] & permissions[verb])) return refuse("no-permission");
  if (verb && entry.operationIndex !== null) {
    const mapped = fetch("OMT", entry.operationIndex, "operation-not-mapped");
    if (typeof mapped === "string") return refuse(mapped);
    if (!(mapped[operations[verb]] & operations.valid)) return refuse("operation-not-mapped");
  }
  const physical = entry.target === null ? address : entry.target - entry.target % size + offset;
  return { physical: physical % 2 ** 48, fault: null, steps };
}

function allowed(entry: Uint8Array): string {
  const verbs = (["read", "write"] as const).filter((it) =>
    entry[operations[it]] & operations.valid
  );
  return `maps ${verbs.join(" and ") || "neither read nor write"}`;
}
