// Decoded dumps for people. What the shell can show live, its own commands draw.
import { describeQmanFrame } from "../../lib/chips/qoriq/qman/layout/frame.ts";
import { describeResource } from "../../lib/interfaces/remoteproc/resources.ts";
import type { DecodedDump, DumpKind } from "../../lib/soc/decode/decode.ts";
import { formatSize, hex, type Ring } from "../library.ts";
import { commands as qmssCommands } from "../groups/keystone/qmss.ts";
import { commands as machineCommands } from "../groups/board/devices.ts";
import { commands as ringCommands } from "../groups/board/ring.ts";
import type { Command } from "../shell/command.ts";
import { columns, type Style, table } from "../shell/style.ts";

type Show<K extends DumpKind> = (decoded: DecodedDump<K>, style: Style) => string[];

function as(commands: readonly Command[], words: string, data: unknown, style: Style): string[] {
  return [commands.find((command) => command.words === words)!.show!(data, style, {})].flat();
}

function isQuiet({ status, queues }: Ring): boolean {
  return status === "unused" ||
    (status === "established" && queues.every(({ header }) => header.txCount === 0));
}

const drawn = (ring: Ring, style: Style): string[] => as(ringCommands, "ring show", ring, style);

export const kinds: { [K in DumpKind]: Show<K> } = {
  bpmp({ rings }, style) {
    const quiet = Map.groupBy(rings.filter(isQuiet), ({ status }) => status);
    return [
      ...rings.filter((ring) => !isQuiet(ring)).flatMap((ring) => drawn(ring, style)),
      ...[...quiet].map(([status, rings]) =>
        `bpmp ${rings.map(({ index }) => index).join(", ")}: ` +
        (status === "unused" ? status : `${status}, and no frame so far`)
      ),
    ];
  },
  ivc: ({ rings: [ring] }, style) => drawn(ring, style),
  mrq: ({ frames }, style) => columns(frames.map(({ type, text }) => [style.dim(type), text])),
  descriptor: (chain, style) => as(qmssCommands, "qmss descriptor", chain, style),
  fd: ({ frames }) => columns(frames.map((frame, i) => [`${i}`, describeQmanFrame(frame)]), [0]),
  resources: ({ resources }) =>
    resources.length === 0
      ? ["the table is empty"]
      : columns(resources.map((it) => [`resource ${it.index}`, it.type, describeResource(it)])),
  accumulator({ entries }, style) {
    if (entries.length === 0) return ["the list is empty"];
    const headings = ["ENTRY", "DESCRIPTOR", "SIZE", "PACKET", "QUEUE", "QUEUED", "BYTES"];
    const rows = entries.map((
      it,
      i,
    ) => [
      i,
      hex(it.descriptor, 8),
      it.size,
      it.packetSize,
      it.queue,
      it.queueCount,
      it.queueBytes,
    ]);
    const kept = <T>(row: T[]): T[] => row.filter((_, column) => rows[0][column] !== null);
    return table(style, kept(headings), rows.map((row) => kept(row).map(String)), [
      0,
      2,
      3,
      4,
      5,
      6,
    ]);
  },
  iommu({ ttb, mappings, missing, walk }, style) {
    const rows = [
      ...mappings.map((
        { address, physical, size, pageSize },
      ) => [hex(address, 8), hex(physical, 8), formatSize(size), formatSize(pageSize)]),
      ...missing.map((
        { address, table },
      ) => [
        hex(address, 8),
        "?",
        "1 MiB",
        "?",
        style.dim(`its table at ${hex(table, 8)} is not in the dump`),
      ]),
    ].sort(([a], [b]) => Number(a) - Number(b));
    const steps = walk?.steps.map(({ level, index, address, descriptor, kind }) => [
      `  L${level}[${hex(index)}]`,
      `at ${hex(address, 8)}`,
      ...descriptor === null ? ["", "not in the dump"] : [hex(descriptor, 8), kind],
    ]);
    const outcome = walk?.physical === null
      ? "no address"
      : `physical ${hex(walk?.physical ?? 0, 8)}`;
    return [
      `tables at ${hex(ttb)}${rows.length > 0 ? "" : " map nothing"}`,
      ...rows.length > 0 ? table(style, ["DEVICE", "PHYSICAL", "SIZE", "PAGES"], rows, [2, 3]) : [],
      ...walk
        ? [`${style.strong(hex(walk.address, 8))} leads to ${outcome}`, ...columns(steps!)]
        : [],
    ];
  },
  regs: ({ registers }, style) => as(machineCommands, "regs", registers, style),
  log({ errors }, style) {
    if (errors.length === 0) return ["it has no error of an interconnect, an IOMMU or the BPMP"];
    return errors.flatMap(({ file, line, text, count, meaning, modules, fix }, i) => [
      ...i > 0 ? [""] : [],
      `${file}:${line}: ${style.strong(text)}${count > 1 ? ` (${count} times)` : ""}`,
      `  ${meaning}`,
      ...modules.length > 0 ? [`  likely: ${modules.join(", ")}`] : [],
      style.dim(`  fix: ${fix}`),
    ]);
  },
};

export function decodedLines(decoded: DecodedDump, style: Style): string[] {
  // The findings of a log are its errors over again.
  const findings = (decoded.kind === "log" ? [] : decoded.findings).flatMap((
    { id, message, fix },
  ) => [style.warn(id), `  ${message}`, style.dim(`  fix: ${fix}`)]);
  const show = kinds[decoded.kind] as Show<DumpKind>;
  return [...show(decoded, style), ...findings.length > 0 ? ["", ...findings] : []];
}
