import { BpmpDriver } from "../../../lib/chips/tegra/bpmp/driver/driver.ts";
import {
  hex,
  MICROSECOND,
  type Ring,
  type RingQueue,
  type Soc,
  SocError,
  unknownName,
} from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import { columns, type Style, table } from "../../shell/style.ts";
import { named, word32 } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";

const CELLS_PER_ROW = 16;
const MAX_CELLS = 64;
const MAX_ENTRIES = 16;
const LAST_STEP = 10 * MICROSECOND;

const name = named(({ soc }) => soc.rings().map(({ name }) => name));

function ringsCalled(soc: Soc, name: string | undefined): Ring[] {
  const all = soc.rings();
  if (name === undefined) return all;
  const called = (names: string[]): Ring[] => all.filter((ring) => names.includes(ring.name));
  try {
    const own = called([name]);
    const rings = own.length > 0 ? own : called(soc.devicesCalled(name).map(({ name }) => name));
    if (rings.length > 0) return rings;
  } catch {
    // It is no device either; the rings' names are the better hint.
  }
  throw unknownName("ring", name, all.map(({ name }) => name), "`ring list` has them");
}

/** A row of boxes, one a slot, with the reader's and the writer's places under them. */
function boxes({ slots, readIndex, writeIndex }: RingQueue, first: number, style: Style): string[] {
  const row = slots.slice(first, first + CELLS_PER_ROW);
  const edge = (left: string, joint: string, right: string): string =>
    left + row.map(() => "───").join(joint) + right;
  const marks = row.map(({ index }) =>
    `${index === readIndex ? "r" : ""}${index === writeIndex ? "w" : ""}`
  );
  return [
    edge("┌", "┬", "┐"),
    `│${row.map(({ pending }) => pending ? style.warn(" ■ ") : style.dim(" · ")).join("│")}│`,
    edge("└", "┴", "┘"),
    ...marks.some(Boolean) ? [marks.map((mark) => `  ${mark}`.padEnd(4)).join("").trimEnd()] : [],
  ];
}

function drawQueue(queue: RingQueue, style: Style): string[] {
  const { from, to, address, header, capacity, used, readIndex, writeIndex, slots } = queue;
  const words = Object.entries(header).map(([key, value]) => `${style.dim(key)} ${value}`);
  const fill = `${used} of ${capacity} used`;
  // Of a long ring, the part around the reader.
  const start = slots.length <= MAX_CELLS ? 0 : readIndex - readIndex % CELLS_PER_ROW;
  const shown = Math.max(0, Math.min(slots.length - start, MAX_CELLS));
  const drawing = Array.from(
    { length: Math.ceil(shown / CELLS_PER_ROW) },
    (_, row) => boxes(queue, start + row * CELLS_PER_ROW, style),
  ).flat();
  const waiting = [...slots.slice(readIndex), ...slots.slice(0, readIndex)].filter(({ pending }) =>
    pending
  );
  const latest = slots[(writeIndex + capacity - 1) % capacity];
  const listed = waiting.length > 0 ? waiting.slice(0, MAX_ENTRIES) : latest?.text ? [latest] : [];
  return [
    `${style.name(`${from} → ${to}`)} at ${hex(address)}`,
    ...[
      [...words, used > capacity ? style.bad(fill) : fill].join("  "),
      ...shown < capacity ? [style.dim(`slots ${start} to ${start + shown - 1}:`)] : [],
      ...drawing,
      ...columns(
        listed.map((
          { index, pending, text },
        ) => [`${index}`, pending ? "waiting" : "taken", text ?? ""]),
        [0],
      ),
      ...waiting.length > listed.length
        ? [style.dim(`and ${waiting.length - listed.length} more`)]
        : [],
    ].map((line) => `  ${line}`),
  ];
}

function drawRing({ name, index, protocol, status, queues }: Ring, style: Style): string[] {
  const paint = status === "established" ? style.good : style.warn;
  return [
    `${style.strong(`${name} ${index}`)} (${protocol}): ${paint(status)}`,
    ...queues.flatMap((queue) => drawQueue(queue, style)),
  ];
}

function ringTable(rings: readonly Ring[], style: Style): string[] {
  if (rings.length === 0) return ["this board has no rings"];
  const fill = ({ from, to, used, capacity }: RingQueue): string =>
    `${from} → ${to} ${used}/${capacity}`;
  const rows = rings.map(({ name, index, status, queues }) => [
    style.name(`${name} ${index}`),
    status,
    queues.map(fill).join(", "),
  ]);
  return table(style, ["RING", "STATUS", "SLOTS IN USE"], rows);
}

export const commands = [
  command({
    words: "ring list",
    summary: "List the rings in shared memory.",
    args: { name: optional(name) },
    example: "ring list",
    run: ({ soc }, { name }) => ringsCalled(soc, name),
    show: ringTable,
  }),
  command({
    words: "ring show",
    summary: "Draw a ring: its headers, its slots and its decoded entries.",
    details: "`r` and `w` mark the slots that are read and written next. The command has no " +
      "side effects. If the arguments match several rings, it lists them.",
    args: { name: optional(name), index: optional(word32) },
    example: "mrq ping 1; ring show bpmp 3",
    run({ soc }, { name, index }) {
      const rings = ringsCalled(soc, name);
      if (index === undefined) return rings.length === 1 ? rings[0] : rings;
      const ring = rings.find((it) => it.index === index);
      if (ring) return ring;
      throw new SocError(`${name} has no ring ${index}`, {
        hint: `give one of ${rings.map(({ index }) => index).join(", ")}`,
      });
    },
    show(result, style) {
      if (!Array.isArray(result)) return drawRing(result, style);
      const next = result.slice(0, 1).map(({ name, index }) =>
        style.dim(`\`ring show ${name} ${index}\` draws the first of these`)
      );
      return [...ringTable(result, style), ...next];
    },
  }),
  command({
    words: "ring reset",
    needs: ["bpmp"],
    summary: "Have the host's driver redo the handshake on one channel, or on all its channels.",
    args: { name: one(name), index: optional(word32) },
    example: "ring reset bpmp 3; trace --device bpmp",
    run({ soc }, { name, index }) {
      soc.driver(BpmpDriver, name).resetChannels(index);
      // The firmware's last step comes after the driver is content.
      settle(soc, LAST_STEP);
      return { name, index: index ?? null };
    },
    show: () => "established",
  }),
];
