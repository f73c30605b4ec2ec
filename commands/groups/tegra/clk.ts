import type { ClockInfo } from "../../../lib/chips/tegra/bpmp/driver/clocks.ts";
import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import { formatRate, readFile, type Soc } from "../../library.ts";
import { command, flag, one, optional } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { file, rate, text } from "../../shell/types.ts";
import { clock } from "./bpmp_types.ts";

const MAX_TABLE_BYTES = 16 * 2 ** 20;
const SKIPPED_SHOWN = 8;

type Branch = ClockInfo & { readonly children: Branch[] };

function noteStandIn({ soc, output }: Session): void {
  if (!soc.model(BpmpFirmware).clocks.isStandIn || output.json) return;
  output.note("(parents and rates are a stand-in; `clk import` takes them from a board)");
}

function branches(
  all: readonly ClockInfo[],
  roots: readonly ClockInfo[],
  enabledOnly: boolean,
): Branch[] {
  return roots
    .map((root) => ({
      ...root,
      children: branches(all, all.filter(({ parent }) => parent === root.name), enabledOnly),
    }))
    .filter(({ enabled, children }) => !enabledOnly || enabled || children.length > 0);
}

function treeRows(level: readonly Branch[], style: Style, indent?: string): string[][] {
  return level.flatMap(({ name, rate, enabled, children }, i) => {
    const [joint, stem] = indent === undefined
      ? ["", ""]
      : i < level.length - 1
      ? ["├ ", "│ "]
      : ["└ ", "  "];
    const row = [
      style.dim((indent ?? "") + joint) + name,
      formatRate(rate),
      enabled ? style.good("on") : "",
    ];
    return [row, ...treeRows(children, style, (indent ?? "") + stem)];
  });
}

/** The name, for a clock that the firmware has just accepted. */
function nameOf(soc: Soc, clock: string | number): string {
  return soc.model(BpmpFirmware).clocks.inspect(clock).name;
}

const rateLine = ({ clock, rate }: { clock: string; rate: number }): string =>
  `${clock}: ${formatRate(rate)}`;

function listClocks(session: Session, match = ""): ClockInfo[] {
  const clocks = session.soc.bpmp.clocks.list();
  noteStandIn(session);
  return clocks.filter(({ name }) => name.includes(match.toLowerCase()));
}

function clockTable(clocks: readonly ClockInfo[], style: Style): string[] {
  return table(
    style,
    ["ID", "CLOCK", "RATE", "STATE", "PARENT"],
    clocks.map(({ id, name, rate, enabled, parent }) => [
      `${id}`,
      style.name(name),
      formatRate(rate),
      enabled ? style.good("on") : "off",
      parent ?? "",
    ]),
    [0, 2],
  );
}

function details(clock: ClockInfo, style: Style): string[] {
  const { id, name, rate, enabled, parent, parents, canSetRate, locked } = clock;
  const lock = locked ? ", locked by the firmware" : "";
  return [
    `${style.strong(name)} (${id}): ${enabled ? "on" : "off"}${lock}`,
    `  rate    ${formatRate(rate)}${canSetRate ? "" : ", not settable"}`,
    `  parent  ${parent ?? "none"}${parents.length > 1 ? `, of ${parents.join(", ")}` : ""}`,
  ];
}

export const commands = [
  command({
    words: "clk list",
    summary: "List the clocks, or those with some text in their names.",
    args: { match: optional(text) },
    example: "clk list uart",
    run: (session, { match }) => listClocks(session, match),
    show: clockTable,
  }),
  command({
    words: "clk tree",
    summary: "Draw the clock tree, or the part under one clock.",
    args: { clock: optional(clock) },
    options: { enabled: flag("only the clocks that the CPU has enabled, and their ancestors") },
    example: "clk tree plla",
    run(session, { clock, enabled }) {
      const { clocks } = session.soc.bpmp;
      const top = clock === undefined ? undefined : clocks.info(clock);
      const all = clocks.list();
      noteStandIn(session);
      return branches(all, top ? [top] : all.filter(({ parent }) => parent === null), enabled);
    },
    show: (roots, style) =>
      roots.length > 0 ? columns(treeRows(roots, style), [1]) : "none is enabled",
  }),
  command({
    words: "clk show",
    also: ["clk info"],
    summary: "Show one clock, or list all.",
    args: { clock: optional(clock) },
    example: "clk show uarta",
    run: (session, { clock }) =>
      clock === undefined ? listClocks(session) : session.soc.bpmp.clocks.info(clock),
    show: (result, style) =>
      Array.isArray(result) ? clockTable(result, style) : details(result, style),
  }),
  command({
    words: "clk get-rate",
    summary: "Ask for a clock's rate.",
    args: { clock: one(clock) },
    example: "clk get-rate pllp",
    run: ({ soc }, { clock }) => ({
      rate: soc.bpmp.clocks.getRate(clock),
      clock: nameOf(soc, clock),
    }),
    show: rateLine,
  }),
  ...([
    ["set-rate", "setRate", "Set a clock to the nearest rate that it can have."],
    ["round-rate", "roundRate", "Ask which rate a clock would get."],
  ] as const).map(([word, call, summary]) =>
    command({
      words: `clk ${word}`,
      summary,
      args: { clock: one(clock), rate: one(rate) },
      example: `clk ${word} uarta 115.2MHz`,
      run: ({ soc }, { clock, rate }) => (
        { rate: soc.bpmp.clocks[call](clock, rate), clock: nameOf(soc, clock), requested: rate }
      ),
      show: (result) =>
        rateLine(result) +
        (result.rate === result.requested
          ? ""
          : `, the nearest to ${formatRate(result.requested)}`),
    })
  ),
  command({
    words: "clk get-parent",
    summary: "Ask for a clock's parent.",
    args: { clock: one(clock) },
    example: "clk get-parent uarta",
    run: ({ soc }, { clock }) => ({
      parent: soc.bpmp.clocks.getParent(clock),
      clock: nameOf(soc, clock),
    }),
    show: ({ parent }) => parent,
  }),
  command({
    words: "clk set-parent",
    summary: "Switch a clock to another parent; `clk show` lists those that it can have.",
    args: { clock: one(clock), parent: one(clock) },
    example: "clk set-parent uarta clk_m",
    run({ soc }, { clock, parent }) {
      soc.bpmp.clocks.setParent(clock, parent);
      return {
        clock: nameOf(soc, clock),
        parent: nameOf(soc, parent),
        rate: soc.bpmp.clocks.getRate(clock),
      };
    },
    show: (result) => `${rateLine(result)}, from ${result.parent}`,
  }),
  ...([
    ["enable", "Enable a clock. Enables are counted."],
    ["disable", "Undo one enable of a clock."],
  ] as const).map(([verb, summary]) =>
    command({
      words: `clk ${verb}`,
      summary,
      args: { clock: one(clock) },
      example: `clk ${verb} uarta`,
      run({ soc }, { clock }) {
        soc.bpmp.clocks[verb](clock);
        return { clock: nameOf(soc, clock), enabled: soc.bpmp.clocks.isEnabled(clock) };
      },
      show: ({ clock, enabled }) => `${clock}: ${enabled ? "on" : "off"}`,
    })
  ),
  command({
    words: "clk import",
    summary: "Take parents and rates from a board's clk_summary, or from its BPMP's clk_tree.",
    args: { file: one(file) },
    example: "clk import scripts/clk_summary.txt",
    run: async ({ soc }, { file }) =>
      soc.model(BpmpFirmware).clocks.import(await readFile(file, MAX_TABLE_BYTES), file),
    show({ imported, skipped }) {
      const names = skipped.slice(0, SKIPPED_SHOWN).join(", ") +
        (skipped.length > SKIPPED_SHOWN ? ", ..." : "");
      const others = skipped.length > 0
        ? `; skipped ${skipped.length} that this chip's BPMP does not have: ${names}`
        : "";
      return `imported ${counted(imported, "clock")}${others}`;
    },
  }),
];
